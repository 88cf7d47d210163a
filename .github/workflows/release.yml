# Builds a wheel and a program for Linux, macOS and Windows, and tries each where it was built.
name: Wheels and programs

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Build the program
        run: |
          rustup update stable --no-self-update
          cargo build --release --locked
          mkdir dist
          if [[ $RUNNER_OS == Windows ]]; then cp target/release/zth.exe dist; else cp target/release/zth dist; fi
          cp LICENSE-MIT LICENSE-APACHE report/web/vendor/three.LICENSE dist
      - name: Build the wheel
        run: |
          pip install --requirement python/tests/requirements.txt
          maturin build --release --locked --manifest-path python/Cargo.toml --out dist
      - name: Try both
        env:
          MPLBACKEND: agg
        run: |
          dist/zth extract geometries/half_bridge.toml --backend cpu -o "$RUNNER_TEMP/out"
          pip install dist/*.whl
          pytest python/tests
      - uses: actions/upload-artifact@v4
        with:
          name: zth-${{ matrix.system }}
          path: dist
