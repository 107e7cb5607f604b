# As python:3.11-slim-bookworm: Python with its headers and venv, no compiler, and root as the user.
ARG DEBIAN
FROM ${DEBIAN}
COPY packages /packages
COPY headers /headers
RUN apt-get install --yes /packages/*.deb \
    && dpkg --extract /headers/libpython3.11-dev_*.deb / \
    && ln -s /usr/bin/python3 /usr/local/bin/python3 \
    && ln -s python3 /usr/local/bin/python \
    && rm -r /packages /headers
ENV LANG=C.UTF-8
CMD ["python3"]

# In place of the network: apt and pip find here what the host has fetched.
COPY offline /offline
RUN rm -f /etc/apt/sources.list.d/* \
    && echo 'deb [trusted=yes] file:/offline ./' >/etc/apt/sources.list \
    && printf '[global]\nno-index = true\nfind-links = /offline\n' >/etc/pip.conf
