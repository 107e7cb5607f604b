# As redis:7-bookworm documents itself.
groupadd --system --gid 999 redis
useradd --system --uid 999 --gid redis redis
install -d -o redis -g redis /data
