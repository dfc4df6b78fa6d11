"""List the models' commands for `samaritan --help` by reading their declarations as text.

Importing them would import the solver, which takes ten times as long as the rest of the help.
"""

import ast
import re
from pathlib import Path

MODELS = Path(__file__).parents[1] / "models"


def model_commands() -> dict[str, str]:
    """Return the first word of each model's command with its summary, in the order of `MODELS`."""
    sources = {path.stem: path.read_text("utf-8") for path in MODELS.glob("[!.]*.py")}
    trees = [ast.parse(source) for name, source in sources.items() if name != "base"]
    classes = {node.name: node for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)}

    def attributes(name: str) -> dict[str, ast.expr]:
        found: dict[str, ast.expr] = {}
        if name in classes:
            for base in reversed(classes[name].bases):
                found |= attributes(ast.unparse(base))
            found |= {ast.unparse(x.targets[0]): x.value for x in classes[name].body if isinstance(x, ast.Assign)}
        return found

    commands = {}
    for model in map(attributes, re.findall(r"(\w+)\(\)", sources["__init__"])):
        if model and "switch_of" not in model:
            text = {key: str(x.value) for key, x in model.items() if isinstance(x, ast.Constant)}
            word = "solve" if "is_main" in text else text.get("group") or text.get("name", "")
            commands[word] = text.get("group_summary") or text.get("summary", "")
    return commands
