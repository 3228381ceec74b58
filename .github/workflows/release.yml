# A tag such as v0.2.0 makes a draft release with a binary and a wheel for each platform.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-15-intel, target: x86_64-apple-darwin }
          - { os: macos-15, target: aarch64-apple-darwin }
          - { os: windows-2022, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: rustup toolchain install stable --profile minimal && rustup default stable

      - name: Build the command and try it
        run: |
          name="microgal-$TARGET"
          cargo install --locked --no-track --path . --root "$name"
          "$name/bin/microgal" adjust fixtures/example/project.toml --out by-binary
          "$name/bin/microgal" diff fixtures/guards/example.json by-binary --tolerance-ugal 0.01
          "$name/bin/microgal" man --out "$name/man"
          mkdir "$name/completions" dist
          for shell in bash zsh fish powershell; do
            "$name/bin/microgal" completions "$shell" > "$name/completions/microgal.$shell"
          done
          cp -r LICENSE README.md docs fixtures schemas "$name"
          if [ "$RUNNER_OS" = Windows ]; then
            7z a "dist/$name.zip" "$name"
          else
            tar -czf "dist/$name.tar.gz" "$name"
          fi

      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          args: --release --out dist --target-dir target/wheel
          manylinux: auto

      - name: Try the wheel
        run: |
          python -m pip install dist/*.whl
          python -m microgal adjust fixtures/example/project.toml --out by-wheel
          python -m microgal diff fixtures/guards/example.json by-wheel --tolerance-ugal 0.01

      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: dist

  release:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - run: sha256sum -- * > "$RUNNER_TEMP/SHA256SUMS"
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes -- * "$RUNNER_TEMP/SHA256SUMS"
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
