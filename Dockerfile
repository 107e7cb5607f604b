ARG PYTHON_IMAGE=python:3.11.13-slim-bookworm

FROM ${PYTHON_IMAGE} AS build
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev
RUN python3 -m venv /opt/shopsched
WORKDIR /source
COPY . .
# The pins must reach the isolated environment in which Cython compiles the kernels. Older pips
# pass the first variable on to it, and from 26.2 only the second.
ENV PIP_CONSTRAINT=/source/requirements.txt PIP_BUILD_CONSTRAINT=/source/requirements.txt
RUN /opt/shopsched/bin/pip install --no-cache-dir .

FROM ${PYTHON_IMAGE}
RUN useradd --uid 10001 --create-home shopsched
COPY --from=build /opt/shopsched /opt/shopsched
ENV PATH=/opt/shopsched/bin:$PATH
USER 10001
WORKDIR /home/shopsched
# A new volume takes its owner from the folder that it is mounted on.
RUN mkdir --mode 700 shopsched-data
EXPOSE 8000
ENTRYPOINT ["shopsched"]
CMD ["serve", "--host", "0.0.0.0"]
