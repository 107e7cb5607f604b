# As redis:7-bookworm documents itself.
ARG DEBIAN
FROM ${DEBIAN}
COPY packages /packages
RUN groupadd --system --gid 999 redis \
    && useradd --system --uid 999 --gid redis redis \
    && apt-get install --yes /packages/*.deb \
    && rm -r /packages \
    && install -d -o redis -g redis /data
COPY docker-entrypoint.sh /usr/local/bin/
VOLUME /data
WORKDIR /data
EXPOSE 6379
ENTRYPOINT ["docker-entrypoint.sh"]
CMD ["redis-server"]
