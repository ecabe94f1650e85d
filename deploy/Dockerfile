# Build from the repository's root: docker build -f deploy/Dockerfile .
FROM python:3.12.8-slim-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev
WORKDIR /src
COPY pyproject.toml requirements.lock README.md LICENSE ./
COPY building building
COPY shared shared
COPY services services
COPY onparity onparity
RUN python -m venv /opt/onparity \
    && ONPARITY_BUILD=compiled /opt/onparity/bin/pip install --no-cache-dir -c requirements.lock .

FROM python:3.12.8-slim-bookworm
RUN useradd --uid 10001 --create-home onparity && install -d -o onparity /archive
COPY --from=build /opt/onparity /opt/onparity
COPY examples/settings.toml /etc/onparity/settings.toml
ENV PATH=/opt/onparity/bin:$PATH PYTHONUNBUFFERED=1
USER 10001
CMD ["onparity", "--help"]
