#!/bin/bash
set -euo pipefail
[[ $1 == -* || $1 == *.conf ]] && set -- redis-server "$@"
[[ $1 == redis-server ]] || exec "$@"
if ((EUID == 0)); then
    chown --recursive redis .
    exec setpriv --reuid redis --regid redis --init-groups "$0" "$@"
fi
exec "$@" --protected-mode no # which the official image has compiled in
