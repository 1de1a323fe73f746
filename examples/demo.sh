#!/usr/bin/env bash
# A night and a day at the example plant. Needs capstock and capstockd on the PATH.
# Its argument, if any, is where to leave the order list as a page.
set -euo pipefail
plant=$(cd "$(dirname "${BASH_SOURCE[0]}")/plant" && pwd)
page=${1:+$(realpath "$1")}
scratch=$(mktemp -d)
engine=
trap '[[ -z $engine ]] || { kill "$engine" && wait "$engine"; }; rm -rf "$scratch"' EXIT
cd "$scratch"
ln -s "$plant" plant

show() {
  printf '\n$ %s\n' "$*"
  "$@"
}

echo "At night: forecast each item's demand and returns, solve it, and publish the policies."
show capstock nightly plant/plant.yaml --store plant.db

printf '\nBy day: the engine answers over gRPC.\n\n$ capstockd --store plant.db --listen 127.0.0.1:0\n'
mkfifo ready
capstockd --store plant.db --listen 127.0.0.1:0 >ready &
engine=$!
read -r greeting <ready
echo "$greeting"
address=${greeting##* }

show capstock decide --server "$address" --policy PUMP-100 --serviceable 45 --returned 10
show capstock decide --server "$address" --policy aluminium \
  --serviceable 3 --returned 2 --allowances 1 --last-emissions 2
show capstock decide --server "$address" --states plant/stock.csv

printf '\nThe same plant with a full line, a shutdown and a shared core: what to order on Monday, and why.\n'
show capstock nightly plant/lines.yaml --store lines.db
show capstock plan --store lines.db --date 2026-01-05 --why PUMP-100 ${page:+--out "$page"}
[[ -z $page ]] || printf '\nOpen %s in a browser, and click an item.\n' "$page"
