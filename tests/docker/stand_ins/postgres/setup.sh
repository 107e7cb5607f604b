# As postgres:15-bookworm documents itself.
groupadd --system --gid 999 postgres
useradd --system --uid 999 --gid postgres --home-dir /var/lib/postgresql postgres
localedef --inputfile en_US --charmap UTF-8 en_US.UTF-8
install -d -o postgres -g postgres -m 1777 /var/lib/postgresql/data /var/run/postgresql
