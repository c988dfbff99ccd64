#!/bin/sh
# Give the Python named in $1 a working R, sandwich and rpy2, where that needs no questions.
# It never fails: without R, the tests compare against stored R results.
python=$1
packages="r-base-dev libtirpc-dev r-cran-sandwich"

works() { "$python" -c 'from rpy2.robjects import r; r("library(sandwich)")' >/dev/null 2>&1; }
has_r() { Rscript -e 'library(sandwich)' >/dev/null 2>&1; }

works && exit 0
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    echo "Installing $packages"
    apt-get update -qq
    # shellcheck disable=SC2086
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $packages >/dev/null
fi
if has_r; then
    # Recent rpy2 calls R_getVar, which older R lacks.
    rpy2=$(Rscript -e 'cat(if (getRversion() < "4.5") "rpy2==3.5.17" else "rpy2")')
    "$python" -m pip install -q "$rpy2"
fi
works || echo "No live R, so stored R results are used. For live checks install R with its headers and sandwich (Debian: $packages)."
