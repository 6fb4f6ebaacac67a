# On a tag such as v0.2.0, publishes the crate, the npm package, the native commands and the
# inspector. Nothing is published until all of them are built. CONTRIBUTING.md has the steps.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    uses: ./.github/workflows/test.yml

  packages:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - name: Check that the tag names both packages' version
        run: |
          test "v$(jq -r .version package.json)" = "$GITHUB_REF_NAME"
          test "v$(cargo pkgid | sed 's/.*[#@]//')" = "$GITHUB_REF_NAME"
      - run: cargo package --locked
      - run: npm run build
      - run: npm pack
      - uses: actions/upload-artifact@v6
        with:
          name: release-npm
          path: iftkit-*.tgz
      - uses: actions/upload-pages-artifact@v5
        with:
          path: dist/inspector

  command:
    strategy:
      matrix:
        include:
          - { os: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { os: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: macos-latest, target: x86_64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v6
      - run: rustup target add "$TARGET"
      - name: Build, with no path of this machine in the messages of panics
        run: |
          export RUSTFLAGS="--remap-path-prefix=${USERPROFILE:-$HOME}=~"
          cargo build --release --locked --target "$TARGET"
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
      - uses: actions/upload-artifact@v6
        with:
          name: release-${{ matrix.target }}
          path: out/*

  # Each place has a job of its own, so that one that fails can be run again alone.
  crate:
    needs: [test, packages, command]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - run: cargo publish --locked --no-verify
        env:
          CARGO_REGISTRY_TOKEN: ${{ secrets.CARGO_REGISTRY_TOKEN }}

  npm:
    needs: [test, packages, command]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: release-npm
      - run: |
          registry=$(npm config get registry)
          npm config set "${registry#https:}:_authToken" "$NPM_TOKEN"
          npm publish ./iftkit-*.tgz
        env:
          NPM_TOKEN: ${{ secrets.NPM_TOKEN }}

  downloads:
    needs: [test, packages, command]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: release-*
          merge-multiple: true
      - run: |
          sha256sum iftkit-* > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes iftkit-* SHA256SUMS
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}

  inspector:
    needs: [test, packages, command]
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
