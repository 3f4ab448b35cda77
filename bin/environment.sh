# Sourced by bin/tpr, bin/test and .ci/run, which set $root to the checkout.
venv=${TPR_VENV:-$root/.venv}
# Without cached bytecode, every command and worker would compile the whole project again as it starts.
unset PYTHONDONTWRITEBYTECODE

# need NAME...: makes sure that the private environment holds requirements/NAME.txt.
need() {
    for name in "$@"; do
        if ! [ -x "$venv/bin/python" ] || ! cmp -s "$root/requirements/$name.txt" "$venv/installed-$name.txt"; then
            install_requirements "$@"
            break
        fi
    done
    PYTHONPATH=$root${PYTHONPATH:+:$PYTHONPATH}
    export PYTHONPATH
}

install_requirements() {
    for python in ${PYTHON:-} python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            "$python" "$root/bin/install.py" "$venv" "$@" >&2 || exit 2
            return
        fi
    done
    echo "TPR Workflow needs Python 3.11 or newer. Install it, or set PYTHON to its path." >&2
    exit 2
}
