# Build from the top of the checkout: docker build --file docker/Dockerfile .
FROM python:3.11-slim-bookworm AS build

ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1 PATH=/opt/vgi-solar/bin:$PATH
WORKDIR /checkout
COPY docker/requirements.txt docker/
RUN python -m venv /opt/vgi-solar \
    && pip install --require-hashes --requirement docker/requirements.txt
COPY . .
# The list holds the build backend too, so nothing unhashed is fetched.
RUN pip install --no-index --no-deps --no-build-isolation .

FROM python:3.11-slim-bookworm

RUN useradd --uid 10001 --user-group --create-home --home-dir /data vgi-solar
COPY --from=build /opt/vgi-solar /opt/vgi-solar
COPY docker/healthcheck.py /opt/vgi-solar/
# Caches go to /tmp, so that /data holds only what is worth keeping.
ENV PATH=/opt/vgi-solar/bin:$PATH MPLCONFIGDIR=/tmp/matplotlib XDG_CACHE_HOME=/tmp/cache
# Large downloads are built here, since /tmp may be in memory.
ENV TMPDIR=/var/tmp
USER 10001:10001
WORKDIR /data
VOLUME /data /var/tmp
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=15s --start-period=60s \
    CMD ["python", "/opt/vgi-solar/healthcheck.py", "http://127.0.0.1:8000/health"]
ENTRYPOINT ["vgi-solar"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
