"""Keep each module that has moved importable under the name that a release gave it."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_NEW_NAMES = {
    "repro.cache": "repro.common.cache",
    "repro.checks": "repro.common.checks",
    "repro.manifest": "repro.output.manifest",
    "repro.paths": "repro.common.paths",
    "repro.phrases": "repro.common.phrases",
    "repro.presentation.rerun": "repro.rerun.run",
    "repro.printed": "repro.exhibits.printed",
    "repro.progress": "repro.common.progress",
    "repro.workers": "repro.common.workers",
}


class MovedModules(MetaPathFinder, Loader):
    """Imports the module's new name when its old name is asked for."""

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in _NEW_NAMES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(_NEW_NAMES[module.__name__])


sys.meta_path.append(MovedModules())
