name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    runs-on: ubuntu-latest
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v6
      - run: apt-get update -qq && apt-get install -qq python3-venv
      - run: rustup component add clippy rustfmt
      - run: .ci/run
