name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  test:
    uses: ./.github/workflows/test.yml

  # Publishes the very tarball that was tested, as an npm trusted publisher.
  publish:
    needs: test
    runs-on: ubuntu-24.04
    environment: npm
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/setup-node@49933ea5288caeca8642d1e84afbd3f7d6820020 # v4.4.0
        with:
          node-version: 24
      - uses: actions/download-artifact@d3f86a106a0bac45b974a628896c90dbdf5c8093 # v4.3.0
        with:
          name: tarball
      - name: Check that the tag is the version
        run: test "v$(tar xOf saltern.tgz package/package.json | jq -r .version)" = "$GITHUB_REF_NAME"
      - run: npm publish ./saltern.tgz --provenance --access public
