#!/bin/sh
# Give the Python named in $1 a working R, with rpy2 and what the R package's checks need, where
# that takes no questions. It never fails: without R, the tests compare against stored R results.
python=$1
libraries="broom reticulate sandwich testthat xts"
packages="r-base-dev libtirpc-dev"
for library in $libraries; do packages="$packages r-cran-$library"; done

# shellcheck disable=SC2086
has() { Rscript -e 'lapply(commandArgs(TRUE), find.package)' $1 >/dev/null 2>&1; }
has_rpy2() { "$python" -c 'from rpy2.robjects import r; r("library(sandwich)")' >/dev/null 2>&1; }
can_be_embedded() { "$python" -c 'from validation.r_package import *; exit(not python_library().exists())'; }

can_be_embedded || packages="$packages libpython3-dev" # Debian's own Python comes without its library
has "$libraries" && has_rpy2 && can_be_embedded && exit 0
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    echo "Installing $packages"
    apt-get update -qq
    # shellcheck disable=SC2086
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $packages >/dev/null
fi
if has sandwich; then
    # Recent rpy2 calls R_getVar, which older R lacks.
    rpy2=$(Rscript -e 'cat(if (getRversion() < "4.5") "rpy2==3.5.17" else "rpy2")')
    "$python" -m pip install -q "$rpy2"
fi
has_rpy2 || echo "No live R, so stored R results are used. For live checks install R with its headers and sandwich (Debian: $packages)."
has "$libraries" && can_be_embedded || echo "The R package is not checked: that needs R with $libraries, and a Python built with --enable-shared."
