# docker build -t samaritan . && docker run --rm -p 127.0.0.1:8050:8050 samaritan
# BASE may be any Debian-like image with Python 3.11 or later and its venv module.
ARG BASE=python:3.11-slim
FROM ${BASE}

ENV PATH=/opt/samaritan/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/samaritan/kernels \
    SAMARITAN_CACHE_DIR=/var/cache/samaritan

COPY requirements.txt /src/
RUN python3 -m venv /opt/samaritan && pip install --no-cache-dir --requirement /src/requirements.txt
COPY . /src
RUN pip install --no-cache-dir --no-deps /src \
    && useradd --system samaritan \
    && install --directory --owner samaritan /var/cache/samaritan

USER samaritan
# Compile now, so that the container starts at once on a processor like the builder's.
RUN samaritan solve
EXPOSE 8050
CMD ["samaritan", "serve", "--host", "0.0.0.0"]
