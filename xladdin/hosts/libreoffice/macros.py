"""The Basic module that gives our functions their plain names in Calc."""

from xladdin.functions.declaration import Function, Gives
from xladdin.hosts.basic import wrappers
from xladdin.hosts.fitting import is_trimmed
from xladdin.resources import VBA


def _body(function: Function, names: list[str]) -> str:
    values = ", ".join(f"XladdinValue({name})" for name in names)
    if function.gives is Gives.EXPLANATION:
        return f'XladdinRun("why", Array({values}))'
    roles = "".join(
        "r" if arg.required else "z" if arg.default == 0 else "o" for arg in function.args
    )
    kinds = zip(roles, map(is_trimmed, function.args), strict=True)
    roles = "".join(role.upper() if is_table else role for role, is_table in kinds)
    call = f'"{function.name}", Array({values}), "{roles}", XladdinLoading()'
    return f'XladdinRun("call", Array({call}))'


def basic_module() -> str:
    return (VBA / "LibreOffice.basic").read_text(encoding="ascii") + "\n" + wrappers(_body)
