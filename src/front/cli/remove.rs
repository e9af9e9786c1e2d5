//! `sitemill remove`.

use std::io::{self, IsTerminal, Write};

use super::flags::{InputFlags, Place, Selection};
use super::stdout_error;
use crate::base::pool::blocking;
use crate::base::{Control, Error, Result};
use crate::front::exit::Exit;
use crate::front::harmless::one_line;
use crate::front::summary::count;
use crate::input::fields::Field;
use crate::input::{Environment, QdrantOptions};
use crate::run::StoredCrawl;

const EXAMPLES: &str = "Examples:
  sitemill remove example.com-docs
      Deletes the files that sitemill wrote. Any others stay, with their folder.
  sitemill remove example.com-docs --qdrant
      Also deletes its points, from the collection that its job names.
  sitemill remove example.com-docs --qdrant --qdrant-url localhost --collection docs";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The crawl, as `sitemill list` names it
    name: String,
    #[command(flatten)]
    place: Place,
    /// Also delete its points from Qdrant
    #[arg(long)]
    qdrant: bool,
    /// Do not ask first. Without a terminal, nothing is asked
    #[arg(long, short)]
    yes: bool,
    #[command(flatten)]
    flags: InputFlags<CollectionFields>,
}

struct CollectionFields;

impl Selection for CollectionFields {
    fn takes(field: &Field) -> bool {
        ["qdrantUrl", "qdrantApiKey", "qdrantCollectionName"].contains(&field.name)
    }
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let crawl = StoredCrawl::named(&arguments.place.out, &[arguments.name])?.remove(0);
    let mut supplied = arguments.flags.selected_input()?;
    if !arguments.qdrant && !supplied.fields_mut().is_empty() {
        return Err(Error::Input("a collection is named; add --qdrant to delete the crawl's points from it".into()));
    }
    let mut input = crawl.job()?.unwrap_or_default().input(&supplied);
    let collection = || {
        let unnamed = || Error::field("qdrantUrl", "the crawl's job names no Qdrant; give --qdrant-url");
        QdrantOptions::named_by(&input, &Environment::of_process())?.ok_or_else(unnamed)
    };
    let qdrant = arguments.qdrant.then(collection).transpose()?;
    let folder = one_line(&crawl.folder.display().to_string());
    let and_points = qdrant.as_ref().map(|qdrant| format!(" and its points in {}", one_line(&qdrant.collection)));
    if !arguments.yes && !confirm(&format!("Delete the crawl in {folder}{}?", and_points.unwrap_or_default())) {
        return Err(Error::Service("nothing was deleted".to_owned()));
    }

    let removed = crawl.clone();
    let points = blocking(move || removed.remove(qdrant.as_ref(), &Control::default())).await?;
    let mut lines = vec![format!("Deleted the crawl in {folder}.")];
    if arguments.qdrant {
        lines.push(format!("Deleted {} from Qdrant.", count(points, "point")));
    } else if input.fields_mut().contains_key("qdrantUrl") {
        lines.push("Its points are still in Qdrant.".to_owned());
    }
    if crawl.folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        lines.push("The folder stays, with the files that sitemill did not write.".to_owned());
    }
    writeln!(io::stdout(), "{}", lines.join("\n")).map_err(stdout_error)?;
    Ok(Exit::Finished)
}

/// Asks on a terminal. A script has no one to ask, and means what it says.
fn confirm(question: &str) -> bool {
    if !io::stdin().is_terminal() {
        return true;
    }
    let mut answer = String::new();
    let asked = write!(io::stderr(), "{question} [y/N] ").and_then(|()| io::stdin().read_line(&mut answer));
    asked.is_ok() && matches!(answer.trim().to_lowercase().as_str(), "y" | "yes")
}
