# As python:3.11-slim-bookworm: Python with its headers and venv, no compiler, and root as the user.
ln -s /usr/bin/python3 /usr/local/bin/python3
ln -s python3 /usr/local/bin/python
python3 -m compileall -q /usr/lib/python3.11

# In place of the network: apt and pip find in /offline what the host has fetched.
rm -f /etc/apt/sources.list.d/*
echo 'deb [trusted=yes] file:/offline ./' >/etc/apt/sources.list
printf '[global]\nno-index = true\nfind-links = /offline\n' >/etc/pip.conf
