FROM python:3.12-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv --without-pip /opt/tswap \
    && pip --python /opt/tswap/bin/python install --no-cache-dir --constraint constraints.txt .

FROM python:3.12-slim
COPY --from=build /opt/tswap /opt/tswap

# Numba keys its cache to the processor. Generic code is still found on another host.
ENV PATH=/opt/tswap/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    NUMBA_CACHE_DIR=/var/cache/tswap \
    TSWAP_HOST=0.0.0.0 \
    TSWAP_PORT=8000 \
    TSWAP_DATA_DIR=/data

# Numba reads its cache only from a folder that it could write to, whichever user is chosen.
RUN useradd --uid 1000 --no-create-home tswap \
    && install -d -o tswap /data \
    && python -c "import planner.solvers; planner.solvers.warm_up()" \
    && chmod -R a+rwX /var/cache/tswap

USER 1000
VOLUME ["/data", "/var/cache/tswap"]
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import os, urllib.request as web; web.build_opener(web.ProxyHandler({})).open(f'http://127.0.0.1:{os.environ[\"TSWAP_PORT\"]}/healthz', timeout=4)"]
ENTRYPOINT ["tswap"]
CMD ["serve"]
