"""The jar in plain Java, in Equinox and in Groovy."""

import re
import shutil
from pathlib import Path

import pytest
from conftest import EQUINOX, EXAMPLE, HERE, JNA, LIBRARY, ROOT, SETTINGS, javac, only, run

JNA_NATIVES = "-Djna.boot.library.path=" + ":".join(str(path) for path in Path("/usr/lib").glob("*/jni"))


@pytest.fixture(scope="module")
def jar(dist):
    return only(dist.glob("*.jar"))


@pytest.fixture(scope="module")
def hosts(tmp_path_factory, jar):
    return javac(tmp_path_factory.mktemp("hosts"), f"{jar}:{EQUINOX}", *(HERE / "java").rglob("*.java"))


def java(class_path, *words, **options):
    done = run("java", "-ea", "-Xcheck:jni", "-cp", ":".join(map(str, class_path)), *words, **options)
    assert done.stdout == "done\n"


def groovy(*words, **options):
    """Its launcher looks for Debian's default JDK, which need not be the one that is installed."""
    return run("groovy", *words, env={"JAVA_HOME": Path(shutil.which("java")).resolve().parents[1]}, **options)


def test_json_requests_with_a_library_at_a_path(jar, hosts):
    java([jar, hosts], "Host", LIBRARY, EXAMPLE)


def test_json_requests_through_jna(tmp_path, hosts):
    """Classes that are compiled from the source have no bridge."""
    classes = javac(tmp_path, JNA, *(ROOT / "bindings/java/varislot").glob("*.java"))
    words = [JNA_NATIVES, "-cp", f"{classes}:{JNA}:{hosts}", "Host", LIBRARY, EXAMPLE]
    assert run("java", "-ea", *words).stdout == "done\n"


def test_jna_finds_a_library_by_its_name(jar, hosts):
    words = [JNA_NATIVES, f"-Djna.library.path={LIBRARY.parent}", "-cp", f"{jar}:{JNA}:{hosts}", "Host", "varislot"]
    assert run("java", "-ea", *words, EXAMPLE).stdout == "done\n"


def test_typed_requests_with_the_jar_alone(tmp_path, jar, hosts, scheduled_example):
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    java([jar, hosts], f"-Djava.io.tmpdir={temporary}", "TypedHost", SETTINGS, "out", cwd=tmp_path)
    assert (tmp_path / "out" / EXAMPLE.name).read_bytes() == scheduled_example
    assert not list(temporary.iterdir())


def test_every_field_of_the_builder_is_one_of_the_request():
    source = (ROOT / "bindings/java/varislot/Request.java").read_text()
    schema = (ROOT / "docs/schema/request.json").read_text()
    fields = re.findall(r'\b(?:set|add)\("(\w+)"', source)
    assert len(fields) > 20 and [field for field in fields if f'"{field}":' not in schema] == []


def test_the_bundle_survives_stop_update_and_start_in_equinox(tmp_path, jar, hosts, scheduled_example):
    java([EQUINOX, hosts], "EquinoxHost", jar, SETTINGS, cwd=tmp_path)
    results = [path.read_bytes() for path in tmp_path.glob(f"out*/{EXAMPLE.name}")]
    assert results == [scheduled_example] * 4


@pytest.mark.parametrize("library", [[], [LIBRARY]])
def test_the_groovy_recipe(tmp_path, jar, scheduled_example, library):
    recipe = ROOT / "examples/recipes/schedule.groovy"
    assert "1 moved" in groovy("-cp", jar, recipe, *library, SETTINGS, "out", cwd=tmp_path).stdout
    assert (tmp_path / "out" / EXAMPLE.name).read_bytes() == scheduled_example


def test_a_checked_exception_from_a_groovy_closure_reaches_the_script(tmp_path, jar):
    script = f"""import varislot.*
try {{
    def request = Request.schedule("{EXAMPLE}").output("${{'out'}}")
    new Varislot().run(request) {{ stage, done, total -> throw new IOException(stage) }}
}} catch (IOException expected) {{
    println expected.message
}}"""
    assert groovy("-cp", jar, "-e", script, cwd=tmp_path).stdout == "starting\n"
    assert not (tmp_path / "out").exists()
