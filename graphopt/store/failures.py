"""Converting the Neo4j driver's exceptions into graphopt's errors, which say what to do."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from neo4j import exceptions

from graphopt.runtime.errors import DatabaseError, GraphoptError, InputError
from graphopt.runtime.options import option
from graphopt.runtime.wording import quoted
from graphopt.store import interrupts
from graphopt.store.address import Address
from graphopt.store.local import damage, lifecycle
from graphopt.store.local.home import Home
from graphopt.store.properties import UnreadableValueError

_OUT_OF_MEMORY = ("OutOfMemoryError", "TransactionMemoryLimit")  # The ends of several codes.
_NO_RIGHTS = ("Forbidden", "ForbiddenOnReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase")


class ForbiddenError(DatabaseError):
    """The user's role does not allow something, or the database is read-only."""


class OutOfMemoryError(DatabaseError):
    """The server has too little memory for a transaction."""


def kind(error: exceptions.Neo4jError) -> str:
    """Return the last part of an error's code, such as ``SyntaxError``."""
    return (error.code or "").rpartition(".")[2]


def is_out_of_memory(error: exceptions.Neo4jError) -> bool:
    return kind(error).endswith(_OUT_OF_MEMORY)


def is_timeout(error: exceptions.Neo4jError) -> bool:
    """Return whether a transaction timed out. Neo4j uses other codes if it was waiting for a lock."""
    return kind(error).startswith(("TransactionTimedOut", "LockClientStopped", "LockAcquisitionTimeout"))


@contextmanager
def explained(address: Address) -> Iterator[None]:
    """Convert any exception that the driver raises in the block into one of graphopt's errors."""
    try:
        with interrupts.unmasked():
            yield
    except exceptions.Neo4jError as error:
        raise _refusal(error, address) from error
    except UnicodeEncodeError as error:
        if error.encoding != "utf-8":  # The caller failed to print a row, which is no fault of the data.
            raise
        raise InputError(
            "A text cannot be sent to the database, because it holds the lone surrogate "
            f"U+{ord(error.object[error.start]):04X}, which is not valid Unicode. Convert it to UTF-8."
        ) from error
    except exceptions.BrokenRecordError as error:
        raise UnreadableValueError from error
    except exceptions.ConfigurationError as error:
        raise InputError(f"The address {quoted(address.uri)} cannot be used: {error}") from error
    except exceptions.DriverError as error:
        raise _unreachable(error, address) from error


def _refusal(error: exceptions.Neo4jError, address: Address) -> GraphoptError:
    """Return the error to raise for a failure that the server reported."""
    if kind(error) in ("Unauthorized", "AuthenticationRateLimit"):
        if address.home:
            advice = f"If you changed it, write the new one in {address.home.password_file}."
        else:
            advice = "Check NEO4J_USERNAME and NEO4J_PASSWORD."
        wrong = "refused the password for" if address.password else "needs a password for"
        return DatabaseError(f"The server at {address.uri} {wrong} {quoted(address.username)}. {advice}")
    if kind(error) == "DatabaseNotFound":
        return DatabaseError(f"The server has no database {quoted(address.database)}. Check NEO4J_DATABASE.")
    if kind(error) in _NO_RIGHTS:
        return ForbiddenError(
            f"The server does not let {quoted(address.username)} do this: {error.message}\n"
            "A command that stores something needs a database that is not read-only and the role publisher, "
            f"or architect for the first load. To make a plan without storing it, pass "
            f"{option('dry_run', True)}."
        )
    if is_out_of_memory(error):
        where = f" in {address.home.own_settings}, then run: graphopt db stop" if address.home else "."
        return OutOfMemoryError(f"The database ran out of memory. Raise server.memory.heap.max_size{where}")
    if address.home and (isinstance(error, exceptions.DatabaseError) or kind(error) == "DatabaseUnavailable"):
        return _broken(error, address.home)
    return DatabaseError(f"The database could not do it: {error.message}")


def _broken(error: exceptions.Neo4jError, home: Home) -> DatabaseError:
    """Stop the local server after an internal failure, and return an error that names the likely cause.

    After a failed write, Neo4j refuses all work until it is restarted.
    """
    lifecycle.stop(home, gently=False)
    if failure := damage.failure_to_open(home):
        return failure
    if damage.is_about_a_bad_record(error.message or ""):
        return damage.error(home, error.message or "")
    free = shutil.disk_usage(home.path).free
    return DatabaseError(
        f"The local database failed, and was stopped: {error.message}\n"
        f"Its disk has {free / 1e6:,.0f} MB free. Make room if that is little, and run the command again: "
        f"a failed write loses nothing that was stored. The logs are in {home.neo4j / 'logs'}.\n"
        "If it fails again with room to spare, bring back a backup: graphopt db restore FILE --replace"
    )


def _unreachable(error: exceptions.DriverError, address: Address) -> DatabaseError:
    if address.home and damage.ran_out_of_memory(address.home):
        return OutOfMemoryError(
            "The local database ran out of memory (Java's heap), and stopped. No stored data is lost. "
            "The next command starts it again, but the same work would stop it again.\n"
            f"Raise server.memory.heap.max_size in {address.home.own_settings}."
        )
    if address.home:
        return DatabaseError(
            "The local database stopped answering, or another command restarted it. Run this one again.\n"
            f"Its log is {address.home.log}."
        )
    reason = str(error).splitlines()[-1] if str(error) else type(error).__name__
    return DatabaseError(
        f"The server at {address.uri} cannot be reached: {reason}\n"
        "Check that it is running and that the address is right, "
        f"or leave out NEO4J_URI and {option('uri')} to use graphopt's own."
    )
