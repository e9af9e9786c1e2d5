FROM rust:1.95-slim-bookworm AS build
WORKDIR /build
# Two compilers at once stay within the 4 GB that an Apify build gets.
ENV CARGO_BUILD_JOBS=2

# The dependencies alone, in a layer that a change to the source leaves cached.
COPY Cargo.toml Cargo.lock ./
RUN mkdir src && touch src/lib.rs && cargo build --release --locked && rm -r src

COPY src src
RUN touch src/lib.rs && cargo build --release --locked

FROM debian:bookworm-slim
# The headless shell is Chromium without a window, and takes about half the CPU time.
RUN apt-get update \
 && apt-get install -y --no-install-recommends ca-certificates chromium-headless-shell fonts-liberation tini \
    poppler-utils tesseract-ocr tesseract-ocr-eng \
 && rm -rf /var/lib/apt/lists/*
RUN useradd --create-home --uid 1000 sitemill && install -d -o sitemill /out
COPY --from=build /build/target/release/sitemill /usr/local/bin/

# Chromium's sandbox needs user namespaces, which Docker's default seccomp profile denies.
ENV SITEMILL_NO_SANDBOX=1
USER sitemill
WORKDIR /home/sitemill
# tini reaps Chromium's children and passes signals on.
ENTRYPOINT ["tini", "--", "sitemill"]
CMD ["run"]
