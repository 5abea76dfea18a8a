"""Turns the plans of rosar_plan into launch descriptions."""

import atexit
import tempfile
from collections.abc import Callable
from pathlib import Path

import rosar_plan as plan
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnProcessIO
from launch.events.process import ProcessExited, ProcessIO
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import ExecutableInPackage

# The plate must have time to ramp down before launch loses patience.
OPTIONS = {"output": "screen", "sigterm_timeout": "15", "sigkill_timeout": "20"}
RESPAWN_DELAY = 2.0


def describe(
    name: str, build: Callable[[plan.Values, LaunchContext], list[Action]]
) -> LaunchDescription:
    """Declares a launch file's arguments, and calls build with their values."""
    arguments = plan.ARGUMENTS[name]

    def start(context: LaunchContext) -> list[Action]:
        return build(
            {key: context.launch_configurations[key] for key in arguments}, context
        )

    declarations = [
        DeclareLaunchArgument(key, default_value=a.default, description=a.description)
        for key, a in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])


def actions(processes: list[plan.Process], context: LaunchContext) -> list[Action]:
    """Returns an action for each process, or raises before any has started."""
    for p in processes:
        if p.package:
            ExecutableInPackage(p.executable, p.package).perform(context)
    return [
        *(LogInfo(msg=p.hint) for p in processes if p.hint),
        *map(_action, processes),
    ]


def _action(p: plan.Process) -> Action:
    def on_exit(event: ProcessExited, context: LaunchContext) -> None:
        if context.is_shutdown:
            return
        if event.returncode and (p.remedy or p.last):
            # Unlike Shutdown, this gives ros2 launch an exit status of 1.
            raise RuntimeError(p.remedy or f"{p.label or p.executable} has failed")
        if p.last:
            Shutdown(reason=f"{p.label or p.executable} has ended").execute(context)

    options = {**OPTIONS, "additional_env": p.environment, "on_exit": on_exit}
    if not p.package:
        line = [p.executable, *p.arguments]
        if p.deep:
            line += [
                "--qos-profile-overrides-path",
                _scratch(plan.qos_overrides(p.deep)),
            ]
        return ExecuteProcess(cmd=line, name=p.label, **options)
    parameters = [
        {
            key: ParameterValue(value, value_type=type(value))
            for key, value in entry.items()
        }
        if isinstance(entry, dict)
        else str(entry)
        for entry in p.parameters
    ]
    return Node(
        package=p.package,
        executable=p.executable,
        name=p.executable,
        namespace=p.namespace,
        arguments=p.arguments,
        parameters=parameters,
        remappings=p.remappings,
        respawn=p.respawn,
        respawn_delay=RESPAWN_DELAY,
        **options,
    )


def _scratch(text: str) -> str:
    """Writes a file that lasts as long as the launch."""
    with tempfile.NamedTemporaryFile(
        "w", prefix="rosar-", suffix=".yaml", delete=False
    ) as file:
        file.write(text)
    atexit.register(Path(file.name).unlink, missing_ok=True)
    return file.name


def simulate(values: plan.Values, context: LaunchContext) -> list[Action]:
    """Starts the emulator, and the nodes once it has chosen its ports."""
    # Removed when the emulator ends, or by its finaliser if that never starts.
    scratch = tempfile.TemporaryDirectory(prefix="rosar-rig-")
    folder = Path(scratch.name)
    waiting = actions(plan.sim(values, folder), context)

    def on_output(event: ProcessIO) -> list[Action]:
        if context.is_shutdown or b"\nready" not in b"\n" + event.text:
            return []
        ready, waiting[:] = waiting[:], []
        return ready

    def on_exit(_event: ProcessExited, _context: LaunchContext) -> list[Action]:
        scratch.cleanup()
        return [] if context.is_shutdown else [Shutdown(reason="the rig has ended")]

    rig = plan.rig(values, folder)
    emulator = ExecuteProcess(
        # With a console it ends when its input closes, as when launch is killed.
        cmd=[
            ExecutableInPackage(rig.executable, rig.package),
            *rig.arguments,
            "--console",
        ],
        name="rig",
        on_exit=on_exit,
        **OPTIONS,
    )
    return [
        RegisterEventHandler(OnProcessIO(target_action=emulator, on_stdout=on_output)),
        emulator,
    ]
