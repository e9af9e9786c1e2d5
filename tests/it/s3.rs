//! `s3Uri`, against moto.

use sha2::{Digest, Sha256};

use crate::support::moto::Moto;
use crate::support::*;

/// Each export's key, and the SHA-256 of its body.
fn objects(moto: &Moto) -> Vec<(String, String)> {
    let script = "import hashlib
for key in [item['Key'] for item in s3.list_objects_v2(Bucket='data').get('Contents', [])]:
    print(key, hashlib.sha256(s3.get_object(Bucket='data', Key=key)['Body'].read()).hexdigest())";
    moto.boto(script)
        .lines()
        .filter(|line| !line.contains("/.sitemill/"))
        .map(|line| line.split_once(' ').map(|(key, hash)| (key.into(), hash.into())).unwrap())
        .collect()
}

#[test]
#[ignore = "needs moto"]
fn the_bucket_mirrors_the_exports_and_a_failed_upload_loses_nothing() {
    let (moto, site, out) = (Moto::start(), Site::new(), Folder::new());
    let code = format!("a{}z\n", " ".repeat(120)).repeat(25_000);
    site.page("/", &["/big", "/a"])
        .page("/a", &[])
        .set("/big", Reply::html(html("Big", &format!("<pre>{code}</pre>"), NO_LINKS)));
    let input = json!({
        "startUrls": [site.url("/")], "s3Uri": "s3://data/sites/one", "outputFormats": ["markdown"],
        "chunkingEnabled": false, "detectPII": false, "deduplicateContent": false, "maxRequestRetries": 0,
    });
    let crawl = |out: &Folder| Run::of(moto.direct(&mut out.crawl_command(input.clone())));
    crawl(&out).exits(1).says("s3://data/sites/one/").says("does not exist");
    assert_eq!(out.paths().len(), 3);

    moto.boto("s3.create_bucket(Bucket='data')");
    crawl(&out).exits(0).says("Uploaded the files to s3://data/sites/one/");
    let uploaded = objects(&moto);
    for (key, hash) in &uploaded {
        assert_eq!(*hash, hex::encode(Sha256::digest(out.read(key.strip_prefix("sites/one/").unwrap()))), "{key}");
    }
    let puts: Vec<String> = moto.requests().into_iter().filter(|line| line.contains("PUT /data/")).collect();
    assert!(puts.iter().any(|line| line.contains("pages.jsonl") && line.contains("partNumber=2")), "{puts:?}");
    assert!(puts.last().unwrap().contains("OUTPUT.json"));

    site.set("/a", Reply::status(404));
    crawl(&out).exits(0);
    let refreshed = objects(&moto);
    let gone = uploaded.iter().map(|(key, _)| key).filter(|key| !refreshed.iter().any(|(kept, _)| kept == *key));
    assert_eq!(gone.collect::<Vec<_>>(), [&format!("sites/one/markdown/127.0.0.1+{}/a.md", site.port)]);

    site.set("/", Reply::status(503));
    crawl(&Folder::new()).exits(1);
    assert_eq!(objects(&moto), refreshed);
}

#[test]
#[ignore = "needs moto"]
fn a_refresh_uploads_what_changed_and_deletes_only_its_own_files() {
    let (moto, site) = (Moto::start(), Site::new());
    site.page("/", &["/a", "/b", "/x%2F..%2F..%2F..%2Fx"]).page("/a", &[]).page("/b", &[]);
    site.page("/x%2F..%2F..%2F..%2Fx", &[]);
    // Whoever wrote this ledger would have us delete outside the folder.
    moto.boto(
        r#"s3.create_bucket(Bucket='data')
for key in ['one/markdown/thesis.md', 'one/notes.md', 'other.md']:
    s3.put_object(Bucket='data', Key=key, Body=b'mine')
s3.put_object(Bucket='data', Key='one/.sitemill/markdown.json', Body=b'["notes.md", "markdown/../../other.md"]')"#,
    );
    let input = json!({
        "startUrls": [site.url("/")], "s3Uri": "s3://data/one", "outputFormats": ["markdown"], "removeSiteTemplate": false,
    });
    // Each run has a new folder, as in a container.
    let crawl = |out: Folder| Run::of(moto.direct(&mut out.crawl_command(input.clone())));
    crawl(Folder::new()).exits(0);
    site.set("/a", Reply::page("edited", NO_LINKS)).set("/b", Reply::status(404));
    crawl(Folder::new()).exits(0);

    let keys: Vec<String> = objects(&moto).into_iter().map(|(key, _)| key).filter(|key| key.ends_with(".md")).collect();
    let ours = format!("one/markdown/127.0.0.1+{}/", site.port);
    let (pages, others): (Vec<_>, Vec<_>) = keys.iter().partition(|key| key.starts_with(&ours));
    assert_eq!(others, ["one/markdown/thesis.md", "one/notes.md", "other.md"]);
    assert!(pages.len() == 3 && pages.iter().all(|key| !key[ours.len()..].contains('/')), "{pages:?}");
    let puts = |name: &str| moto.requests().iter().filter(|line| line.contains("PUT ") && line.contains(name)).count();
    assert_eq!([puts("/a.md"), puts("/index.md")], [2, 1]);
}
