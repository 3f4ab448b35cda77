#!/bin/sh
# Writes recorded/ again with the released commit's own code. Needed only to record something more.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
root=$here/../..
. "$root/bin/environment.sh"
need run test

release=$(mktemp -d)
trap 'rm -rf "$release"' EXIT
git -C "$root" archive 7942dc7 | tar -x -C "$release"
cp -r "$here" "$release/released"
cd "$release"

run() {
    env -i PATH="$PATH" TPR_DATA_DIR="$release/$1" TPR_BASE_URL=http://testserver \
        DJANGO_SETTINGS_MODULE=tpr_workflow.settings "$venv/bin/python" -m "released.making.$2" "$here/recorded"
}
run empty interfaces
mkdir data
printf "made-up-key-of-an-installation-that-exists-only-in-these-tests" >data/secret-key
run data installation
