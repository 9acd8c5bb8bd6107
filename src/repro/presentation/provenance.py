"""The closing section of a rerun or a report, which says how it was made."""

from html import escape

from repro.common.provenance import Provenance


def provenance_html(record: Provenance, repeat: str = "") -> str:
    """`repeat` is the command that gives the same results from inside the folder, if there is one."""
    day, time = record.created[:10], record.created[11:16]
    commit = f" (commit <code>{escape(record.commit)}</code>)" if record.commit else ""
    packages = ", ".join(f"{name} {version}" for name, version in record.packages.items())
    parts = [
        '<h2 id="how-this-was-made">How these results were made</h2>',
        f"<p>They were computed on {day} at {time} UTC with version {escape(record.version)} of the "
        f"Fisheries Compendium{commit}, using {escape(packages)}. The command was:</p>",
        f"<pre>{escape(record.command)}</pre>",
    ]
    if record.files:
        digests = "\n".join(f"{digest}  {name}" for name, digest in record.files.items())
        parts += ["<p>The input files had these SHA-256 digests:</p>", f"<pre>{escape(digests)}</pre>"]
    if repeat:
        parts += [
            "<p>This folder holds the parameters and any input files. To repeat the run, go into it and give "
            "this command:</p>",
            f"<pre>{escape(repeat)}</pre>",
        ]
    return "\n".join(parts)
