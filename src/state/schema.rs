//! The format of the state file, and the way from each version to the next.

use std::path::Path;

use rusqlite::{Connection, ErrorCode};

use crate::base::{Error, Result};

/// "SMIL", which marks a SQLite file as ours.
const APPLICATION_ID: i32 = 0x534d_494c;

/// Step N turns format version N into N + 1. A released step never changes: add one, and a fixture of its version.
const MIGRATIONS: &[&str] = &[include_str!("version_1.sql"), include_str!("version_2.sql")];

const VERSION: usize = MIGRATIONS.len();

/// Opens the file and brings it to the current version. A newer or foreign file is refused untouched.
pub fn open(path: &Path) -> Result<Connection> {
    let mut connection = Connection::open(path)?;
    let version = version(&connection, path)?;
    // In WAL mode, `NORMAL` can lose the last commits to a power cut but never the file's soundness.
    connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA foreign_keys = ON")?;
    connection.set_prepared_statement_cache_capacity(64);
    migrate(&mut connection, &MIGRATIONS[version..], version)?;
    Ok(connection)
}

/// The format version of the file at `path`, if it is one of ours and is known.
pub fn version(connection: &Connection, path: &Path) -> Result<usize> {
    let refuse = |problem: &str| Error::Input(format!("{} {problem}", path.display()));
    let foreign = || refuse("is damaged or is not a sitemill state; move it away, or choose another --out");
    let identity = connection.query_row(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
         FROM pragma_application_id, pragma_user_version",
        [],
        |row| Ok((row.get::<_, i32>(0)?, row.get::<_, u32>(1)? as usize, row.get::<_, u32>(2)?)),
    );
    let version = match identity {
        Ok((APPLICATION_ID, version, _)) => version,
        Ok((0, 0, 0)) => 0,
        Err(error)
            if !matches!(error.sqlite_error_code(), Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt)) =>
        {
            return Err(error.into());
        }
        _ => return Err(foreign()),
    };
    if version > VERSION {
        return Err(refuse(&format!(
            "has format version {version}, and this sitemill knows {VERSION}; upgrade sitemill"
        )));
    }
    Ok(version)
}

/// Takes all of `steps` or none.
fn migrate(connection: &mut Connection, steps: &[&str], from: usize) -> Result<()> {
    let transaction = connection.transaction()?;
    for (step, version) in steps.iter().zip(from + 1..) {
        transaction.execute_batch(step)?;
        transaction
            .execute_batch(&format!("PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {version}"))?;
    }
    Ok(transaction.commit()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_migration_leaves_the_old_version_whole() {
        let mut connection = Connection::open_in_memory().unwrap();
        migrate(&mut connection, &["CREATE TABLE a (x); INSERT INTO a VALUES (5)"], 0).unwrap();
        assert!(migrate(&mut connection, &["DELETE FROM a", "not SQL"], 1).is_err());
        let read = |sql: &str| connection.query_row(sql, [], |row| row.get::<_, i64>(0)).unwrap();
        assert_eq!((read("PRAGMA user_version"), read("SELECT x FROM a")), (1, 5));
    }
}
