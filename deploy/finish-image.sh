#!/bin/sh
# The last step of the Dockerfile's build stage: compile what a server runs, and drop what it does not.
set -eu
home=/opt/samaritan
libraries=$(python -c 'import sysconfig; print(sysconfig.get_path("purelib"))')

install "$(dirname "$0")/entrypoint" "$(dirname "$0")/healthcheck" $home/bin
pip uninstall --quiet --yes pip setuptools
find "$libraries" -type d -name tests -prune -exec rm -r {} +
find "$libraries" -type f \( -name '*.js.map' -o -name '*.pyi' \) -delete
rm -rf "${home:?}"/share "${home:?}"/etc "$libraries/plotly/labextension" "$libraries/plotly/package_data/widgetbundle.js"

# Bytecode is kept for the modules that these import, and for no others.
cd /
find "$libraries" -type d -name __pycache__ -prune -exec rm -r {} +
NUMBA_CACHE_DIR=$home/kernels python -c '
import dashboard.web.application, dashboard.service.celery_pool, dashboard.service.celery_worker
import dashboard.cli.serve, dashboard.cli.solve, dashboard.cli.worker
from solver.warm_up import warm_up
warm_up()'
chmod -R a+rX $home
