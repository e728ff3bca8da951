FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
# As constraints, the lock pins what the project needs and leaves out the development tools.
RUN python -m venv /opt/fornitura \
    && /opt/fornitura/bin/pip install --no-cache-dir --constraint requirements.lock '.[s3]'

FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        fonts-dejavu-core fonts-liberation libharfbuzz-subset0 libpango-1.0-0 libpangoft2-1.0-0 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 fornitura \
    && install --directory --owner fornitura --group fornitura --mode 700 /data
COPY --from=build /opt/fornitura /opt/fornitura
ENV PATH=/opt/fornitura/bin:$PATH FORNITURA_HOME=/data PYTHONUNBUFFERED=1
USER fornitura
WORKDIR /home/fornitura
EXPOSE 8000
HEALTHCHECK --interval=1m --timeout=45s --start-period=2m CMD ["fornitura", "health"]
CMD ["fornitura", "serve", "--host", "0.0.0.0"]
