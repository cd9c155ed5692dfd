"""What it costs a new crate to build the library, and how fast the README's example then runs."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

from timing import timed

PACKAGE = '[package]\nname = "user"\nversion = "0.1.0"\nedition = "2024"\n[workspace]\n'


def readme_profile() -> str:
    return str(
        re.findall(r"```toml\n(.*?)```", Path("README.md").read_text(), re.DOTALL)[0]
    )


def processor_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def build(
    name: str, is_release: bool, features: bool = True, profile: str = ""
) -> None:
    library = Path("crates/dtsm").resolve()
    dependency = f'path = "{library}", default-features = {str(features).lower()}'
    with TemporaryDirectory() as scratch:
        crate = Path(scratch)
        manifest = f"{PACKAGE}[dependencies]\ndtsm = {{ {dependency} }}\n{profile}"
        (crate / "Cargo.toml").write_text(manifest)
        (crate / "src").mkdir()
        shutil.copy("Cargo.lock", crate)
        shutil.copy(library / "examples/hedge.rs", crate / "src/main.rs")
        command = ["cargo", "build", "--target-dir=target", *["--release"] * is_release]
        # Cargo builds a dependency by path incrementally, and one from a registry not.
        environment = {**os.environ, "CARGO_INCREMENTAL": "0"}
        began = processor_seconds()
        log = subprocess.run(
            command, cwd=crate, env=environment, capture_output=True, check=True
        ).stderr
        seconds = processor_seconds() - began
        program = crate / "target" / ("release" if is_release else "debug") / "user"
        run = timed(lambda: subprocess.check_output(program))[0]
    crates = log.count(b"Compiling")
    print(f"Cold build, {name}: {crates} crates, {seconds:.0f} s; runs in {run:.3f} s")


def measure() -> None:
    build("debug", False)
    build("debug with the README's profile", False, profile=readme_profile())
    build("release", True)
    build("release with no default features", True, features=False)


if __name__ == "__main__":
    measure()
