"""Holding a DuckDB connection to reading: no file is written, and nothing installed."""

import re

import duckdb

from deltakw.support.errors import DeltakwError
from deltakw.support.messages import Message

# Every database is attached read-only, so a change can only reach temporary objects.
_ALLOWED = re.compile(
    r"(explain (analy[sz]e |verbose |\( (?!select|from)[^()]*\) )*|prepare \S+ as )?+"
    r"(\(|select|from|with|values|table|desc|describe|show|summarize|(un)?pivot\w*"
    r"|set|reset|use|call|pragma|load|execute|deallocate|begin|start|commit|end|rollback"
    r"|insert|update(?! extensions)|delete|merge|truncate|alter|comment|analyze|detach"
    r"|(create|drop) (or replace )?(temp |temporary |unique |recursive )*"
    r"(table|view|macro|function|type|sequence|index|secret)"
    r"|attach .* \( read_only (true )?\)$)( |$)"
)
_INNER_WRITE = re.compile(r'\b(as|materialized) \( copy |^pragma "?import_database')
_FIXED = "profil|(^|_)log|director|extension|secret|allow|^lock_|output|http"
"""Settings that name a file to write, or that would lift these limits."""


def restrict(connection: duckdb.DuckDBPyConnection, script: str, scratch: str) -> None:
    """Refuse `script` unless all of it only reads. A large query may still spill to `scratch`."""
    for statement in connection.extract_statements(script):
        words = _words(statement.query)
        if not _ALLOWED.match(words) or _INNER_WRITE.search(words):
            raise DeltakwError(Message("sql-only-reads", statement=statement.query.strip()[:80]))
    settings = "select list(name) from duckdb_settings() where not regexp_matches(name, ?)"
    ((free,),) = connection.execute(settings, [_FIXED]).fetchall()
    connection.execute("set temp_directory = ?", [scratch])
    connection.execute(f"set allowed_configs = {free}; set allow_persistent_secrets = false")
    connection.execute("set lock_configuration = true")


def _words(statement: str) -> str:
    """Its tokens with a space between each, without comments or the text of strings."""
    text, tokens = statement.encode(), duckdb.tokenize(statement)
    ends = [start for start, _ in tokens[1:]] + [len(text)]
    words = [
        "''" if kind == duckdb.token_type.string_const else text[start:end].decode().strip()
        for (start, kind), end in zip(tokens, ends, strict=False)
        if kind != duckdb.token_type.comment
    ]
    return " ".join(words).lower().strip("; ")
