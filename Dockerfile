# docs/deployment.md says how to run this. BASE may be any Debian-like image with Python 3.11 to 3.15 and its venv.
ARG BASE=python:3.11-slim

FROM ${BASE} AS build
ENV PATH=/opt/samaritan/bin:$PATH
COPY requirements.txt /src/
RUN python3 -m venv /opt/samaritan \
    && pip install --no-cache-dir --no-compile --only-binary :all: --requirement /src/requirements.txt
COPY . /src
RUN pip install --no-cache-dir --no-compile --no-deps /src && sh /src/deploy/finish-image.sh

FROM ${BASE}
RUN useradd --system --uid 999 --user-group --no-create-home samaritan \
    && install --directory --owner samaritan --group samaritan /var/cache/samaritan
COPY --from=build /opt/samaritan /opt/samaritan
# Temporary files go to memory, so that the root file system can be read-only.
ENV PATH=/opt/samaritan/bin:$PATH \
    SAMARITAN_CACHE_DIR=/var/cache/samaritan \
    TMPDIR=/dev/shm
USER 999:999
VOLUME /var/cache/samaritan
EXPOSE 8050
# The start period covers a worker behind Redis that compiles for a processor unlike the builder's.
HEALTHCHECK --interval=15s --timeout=5s --start-period=120s CMD ["healthcheck"]
ENTRYPOINT ["entrypoint"]
CMD ["serve", "--host", "0.0.0.0"]
