# On a tag such as v0.2.0, publishes the crate, the npm package, the native commands and the
# inspector. Nothing is published until all of them are built. CONTRIBUTING.md has the steps.
#
# Neither registry lets a version be taken back. So npm first accepts the package as a staged one,
# which nobody can install, and only then is the crate published. A maintainer's approval on npm is
# the last step. A job that has failed can be run again, and passes over what a registry has already.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

concurrency: release

defaults:
  run:
    shell: bash

env:
  # npm accepts a package from a trusted publisher only if its `repository` is the one that built it.
  REPOSITORY: ${{ github.server_url }}/${{ github.repository }}

jobs:
  test:
    uses: ./.github/workflows/test.yml

  packages:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          package-manager-cache: false
      - run: npm run release -- "$GITHUB_REF_NAME" "$REPOSITORY"
      - run: cargo package --locked --allow-dirty
      - run: npm pack
      - uses: actions/upload-artifact@v7
        with:
          name: release-npm
          path: iftkit-*.tgz
      - uses: actions/upload-artifact@v7
        with:
          name: manifest
          path: Cargo.toml
      - uses: actions/upload-pages-artifact@v5
        with:
          path: dist/inspector

  command:
    strategy:
      matrix:
        include:
          - { os: ubuntu-latest, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-latest, target: aarch64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-latest, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
      # The oldest that Rust supports.
      GLIBC: "2.17"
    steps:
      - uses: actions/checkout@v7
      - run: rustup target add "$TARGET"
      - name: Keep this machine's paths out of the messages of panics
        run: echo "RUSTFLAGS=--remap-path-prefix=${USERPROFILE:-$HOME}=~" >> "$GITHUB_ENV"
      - if: runner.os != 'Linux'
        run: cargo build --release --locked --target "$TARGET"
      - name: Build with Zig's linker, which can link against an older glibc than the machine's
        if: runner.os == 'Linux'
        run: |
          python3 -m venv "$RUNNER_TEMP/zig"
          export PATH="$RUNNER_TEMP/zig/bin:$PATH"
          pip install cargo-zigbuild==0.24.1 ziglang==0.17.1
          cargo zigbuild --release --locked --target "$TARGET.$GLIBC"
          needed=$(readelf --version-info "target/$TARGET/release/iftkit" | grep -oP 'GLIBC_\K[\d.]+')
          test "$(printf '%s\n' "$needed" "$GLIBC" | sort -V | tail -n 1)" = "$GLIBC"
      - name: Pack
        run: |
          name=iftkit-$GITHUB_REF_NAME-$TARGET
          mkdir "$name" out
          cp README.md LICENSE-* "$name"
          if [ "$RUNNER_OS" = Windows ]; then
            cp "target/$TARGET/release/iftkit.exe" "$name"
            7z a "out/$name.zip" "$name"
          else
            cp "target/$TARGET/release/iftkit" "$name"
            tar -czf "out/$name.tar.gz" "$name"
          fi
      - uses: actions/upload-artifact@v7
        with:
          name: release-${{ matrix.target }}
          path: out/*

  stage:
    needs: [test, packages, command]
    runs-on: ubuntu-latest
    environment: release
    permissions:
      id-token: write
    steps:
      - name: Make sure that crates.io trusts this workflow too
        uses: rust-lang/crates-io-auth-action@v1
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          package-manager-cache: false
      - uses: actions/download-artifact@v8
        with:
          name: release-npm
      - run: npm view "iftkit@${GITHUB_REF_NAME#v}" version | grep . || npm stage publish ./iftkit-*.tgz

  crate:
    needs: stage
    runs-on: ubuntu-latest
    environment: release
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: manifest
      - id: auth
        uses: rust-lang/crates-io-auth-action@v1
      - run: |
          cargo info --registry crates-io "iftkit@${GITHUB_REF_NAME#v}" ||
            cargo publish --locked --allow-dirty --no-verify
          echo "The crate is published. Now approve the staged package on npm." >> "$GITHUB_STEP_SUMMARY"
        env:
          CARGO_REGISTRY_TOKEN: ${{ steps.auth.outputs.token }}

  approval:
    needs: crate
    runs-on: ubuntu-latest
    steps:
      - name: Wait an hour for npm to have the version too
        run: |
          for _ in $(seq 120); do
            if npm view --silent --prefer-online "iftkit@${GITHUB_REF_NAME#v}" version | grep .; then exit; fi
            sleep 30
          done
          echo "::error::npm lacks this version. Approve the staged package, and run this job again."
          exit 1

  downloads:
    needs: approval
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: release-*
          merge-multiple: true
      - run: |
          sha256sum iftkit-* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --verify-tag iftkit-* SHA256SUMS \
            --notes "See [the changelog]($REPOSITORY/blob/$GITHUB_REF_NAME/CHANGELOG.md)."
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}

  inspector:
    needs: approval
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
