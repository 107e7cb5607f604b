#!/bin/bash
# Makes the database on the first start only, through a temporary server with no TCP port.
set -euo pipefail
[[ $1 == -* ]] && set -- postgres "$@"
[[ $1 == postgres ]] || exec "$@"
if ((EUID == 0)); then
    chown --recursive postgres "$PGDATA"
    chmod 700 "$PGDATA"
    exec setpriv --reuid postgres --regid postgres --init-groups "$0" "$@"
fi

if [[ ! -s $PGDATA/PG_VERSION ]]; then
    user=${POSTGRES_USER:-postgres}
    database=${POSTGRES_DB:-$user}
    : "${POSTGRES_PASSWORD:?a new database needs a password for its superuser}"
    initdb --username "$user" --pwfile <(echo "$POSTGRES_PASSWORD")
    echo 'host all all all scram-sha-256' >>"$PGDATA/pg_hba.conf"
    echo "listen_addresses = '*'" >>"$PGDATA/postgresql.conf"
    pg_ctl start --wait --options "-c listen_addresses=''"
    [[ $database == postgres ]] || createdb --username "$user" "$database"
    pg_ctl stop --wait --mode fast
fi
exec "$@"
