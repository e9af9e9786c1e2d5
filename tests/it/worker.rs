//! `sitemill submit` and `sitemill worker`, against moto.

use std::fs::File;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use crate::support::moto::Moto;
use crate::support::*;

struct Cloud {
    moto: Moto,
    folder: Folder,
    jobs: String,
    dead: String,
    events: String,
}

impl Cloud {
    fn new(most_receipts: u32) -> Self {
        Self::with_suffix(most_receipts, "")
    }

    /// The queues' names end in `suffix`, and `.fifo` makes them FIFO queues.
    fn with_suffix(most_receipts: u32, suffix: &str) -> Self {
        let moto = Moto::start();
        let urls = moto.boto(&format!(
            "import json
s3.create_bucket(Bucket='data')
def create(name, **attributes):
    kind = {{'FifoQueue': 'true'}} if name.endswith('.fifo') else {{}}
    return sqs.create_queue(QueueName=name, Attributes=kind | attributes)['QueueUrl']
dead = create('dead{suffix}')
arn = sqs.get_queue_attributes(QueueUrl=dead, AttributeNames=['QueueArn'])['Attributes']['QueueArn']
policy = json.dumps({{'deadLetterTargetArn': arn, 'maxReceiveCount': {most_receipts}}})
print(create('jobs{suffix}', RedrivePolicy=policy), dead, create('events{suffix}'))"
        ));
        let [jobs, dead, events] = urls.split_whitespace().map(str::to_owned).collect::<Vec<_>>().try_into().unwrap();
        Self { moto, folder: Folder::new(), jobs, dead, events }
    }

    fn submit(&self, inputs: &[Value]) -> Run {
        let files = inputs
            .iter()
            .enumerate()
            .map(|(number, input)| self.folder.write(&format!("{number}.json"), input.to_string()));
        Run::of(
            self.moto.direct(
                self.folder.command(&["submit", "--queue", &self.jobs, "--correlation-id", "nightly"]).args(files),
            ),
        )
    }

    fn worker(&self) -> Command {
        let flags = [
            "worker",
            "--queue",
            &self.jobs,
            "--events-queue",
            &self.events,
            "--until-empty",
            "--lease-secs",
            "6",
            "--log-format",
            "json",
        ];
        let mut command = self.folder.command(&flags);
        self.moto.direct(&mut command).env("SITEMILL_ALLOW_PRIVATE", "1").env("TMPDIR", self.folder.path());
        command
    }

    /// A worker whose log goes to the file `name`.
    fn start_worker(&self, name: &str) -> Child {
        self.worker().stderr(File::create(self.folder.path().join(name)).unwrap()).spawn().unwrap()
    }

    fn log(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    /// Takes every message out of a queue: its `body`, and its `reason` if it has one.
    fn drain(&self, queue: &str) -> Vec<Value> {
        let script = format!(
            "import json
while messages := sqs.receive_message(QueueUrl='{queue}', MaxNumberOfMessages=10, MessageAttributeNames=['All']).get('Messages'):
    for message in messages:
        print(json.dumps({{'body': message['Body'], 'reason': message.get('MessageAttributes', {{}}).get('reason', {{}}).get('StringValue')}}))
        sqs.delete_message(QueueUrl='{queue}', ReceiptHandle=message['ReceiptHandle'])"
        );
        self.moto.boto(&script).lines().map(|line| line.parse().unwrap()).collect()
    }

    fn send(&self, bodies: &[String]) {
        self.moto.boto(&format!(
            "for body in {}:\n    sqs.send_message(QueueUrl='{}', MessageBody=body)",
            json!(bodies),
            self.jobs
        ));
    }

    fn events(&self) -> Vec<Value> {
        column(&self.drain(&self.events), "body").iter().map(|body| body.parse().unwrap()).collect()
    }

    /// The exports of the first `count` sites.
    fn results(&self, count: usize) -> Vec<Folder> {
        let folders: Vec<Folder> = (0..count).map(|_| Folder::new()).collect();
        let paths: Vec<_> = folders.iter().map(Folder::out).collect();
        self.moto.boto(&format!(
            "import pathlib
for number, out in enumerate(map(pathlib.Path, {})):
    out.mkdir()
    for name in ['pages.jsonl', 'chunks.jsonl', 'edges.jsonl', 'issues.jsonl', 'changes.jsonl', 'OUTPUT.json']:
        (out / name).write_bytes(s3.get_object(Bucket='data', Key=f'{{number}}/{{name}}')['Body'].read())",
            json!(paths)
        ));
        folders
    }
}

/// Each numbered folder is a site: a chain of four pages that answer slowly.
fn sites() -> Site {
    let site = Site::new();
    site.fallback(|request| match request.path.rsplit('/').next() {
        Some(name @ ("" | "x" | "xx" | "xxx")) => {
            Reply::page(&request.path, &[format!("{name}x")]).after(Duration::from_millis(60))
        }
        _ => Reply::status(404),
    });
    site
}

fn input(site: &Site, number: usize) -> Value {
    json!({"startUrls": [site.url(&format!("/{number}/"))], "useSitemaps": false, "useLlmsTxt": false, "maxRequestRetries": 0})
}

fn job(site: &Site, number: usize) -> Value {
    merged(input(site, number), json!({"s3Uri": format!("s3://data/{number}")}))
}

#[track_caller]
fn wait_until(condition: impl Fn() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < Duration::from_secs(300), "it never came to pass");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
#[ignore = "needs moto"]
fn thirty_jobs_survive_killed_workers_repeated_messages_and_poison() {
    let (cloud, site, mut random) = (Cloud::new(20), sites(), fastrand::Rng::with_seed(5));
    cloud.submit(&(0..30).map(|number| job(&site, number)).collect::<Vec<_>>()).exits(0);
    let mut bodies = column(&cloud.drain(&cloud.jobs), "body");
    bodies.extend_from_within(..8);
    bodies.push("{ not JSON".to_owned());
    random.shuffle(&mut bodies);
    cloud.send(&bodies);

    let mut workers: Vec<Child> = (0..3).map(|number| cloud.start_worker(&format!("{number}.log"))).collect();
    for kill in 0..6 {
        let goal = kill * 22 + random.usize(1..22);
        wait_until(|| site.requests().len() >= goal);
        let victim = &mut workers[random.usize(..3)];
        victim.kill().and_then(|()| victim.wait()).unwrap();
        *victim = cloud.start_worker(&format!("after-{kill}.log"));
    }
    assert!(workers.iter_mut().all(|worker| worker.wait().unwrap().success()));

    let dead = cloud.drain(&cloud.dead);
    assert!(!dead.is_empty() && dead.iter().all(|letter| letter["body"] == "{ not JSON"), "{dead:?}");
    assert!(dead[0]["reason"].as_str().unwrap().contains("not a job"));
    for (number, result) in cloud.results(30).iter().enumerate() {
        result.assert_same(&Folder::crawled(input(&site, number)), crate::records::ALL_RECORDS);
    }
    let completed: std::collections::HashSet<String> = cloud
        .events()
        .iter()
        .filter(|event| event["type"] == "crawl.completed")
        .map(|event| event["s3Uri"].to_string())
        .collect();
    assert_eq!(completed.len(), 30);
}

#[test]
#[ignore = "needs moto"]
fn a_finished_job_does_nothing_and_the_next_is_a_refresh() {
    let (cloud, site) = (Cloud::new(5), sites());
    let sent: Value = cloud.submit(&[job(&site, 0)]).exits(0).stdout.parse().unwrap();
    let bodies = column(&cloud.drain(&cloud.jobs), "body");
    cloud.send(&bodies);
    for line in Run::of(&mut cloud.worker()).exits(0).says("done: 4 pages").stderr.lines() {
        let line: Value = line.parse().unwrap();
        assert_eq!((&line["jobId"], &line["correlationId"]), (&sent["jobId"], &json!("nightly")));
    }
    site.forget_requests();
    cloud.send(&bodies);
    Run::of(&mut cloud.worker()).exits(0).says("done before");
    assert_eq!(site.requests().len(), 0);

    site.set("/0/xxx", Reply::page("edited", NO_LINKS));
    cloud.submit(&[job(&site, 0)]).exits(0);
    Run::of(&mut cloud.worker()).exits(0);
    assert_eq!(cloud.results(1)[0].changes(), ["updated /0/xxx"]);
    let changes: Vec<Value> =
        cloud.events().iter().map(|event| json!([event["changes"]["added"], event["changes"]["updated"]])).collect();
    assert_eq!(changes, [json!([4, 0]), json!([0, 1])]);
}

/// Starts a worker on one site, and returns when it hangs on the third page.
fn stalled(cloud: &Cloud, site: &Site, delay: Duration) -> Child {
    site.sequence("/0/xx", vec![Reply::page("first", NO_LINKS).after(delay), Reply::page("second", NO_LINKS)]);
    cloud.submit(&[job(site, 0)]).exits(0);
    let worker = cloud.start_worker("stalled.log");
    wait_until(|| site.hits("/0/xx") == 1);
    worker
}

#[test]
#[ignore = "needs moto"]
fn another_worker_carries_on_from_the_checkpoint_after_sigterm_or_a_kill() {
    for name in ["TERM", "KILL"] {
        let (cloud, site) = (Cloud::new(5), sites());
        let mut worker = stalled(&cloud, &site, Duration::from_secs(120));
        // The second checkpoint is begun only when the first is current.
        wait_until(|| {
            name == "TERM"
                || cloud.moto.requests().iter().filter(|line| line.contains("PUT /data/0/.sitemill/state-")).count() > 2
        });
        signal(worker.id(), name);
        worker.wait().unwrap();
        assert_eq!(cloud.log("stalled.log").contains("released"), name == "TERM");
        Run::of(&mut cloud.worker()).exits(0).says("Resuming");
        assert_eq!((cloud.results(1)[0].paths().len(), site.hits("/0/x")), (3, 1));
    }
}

#[test]
#[ignore = "needs moto"]
fn a_worker_that_wakes_after_losing_its_lease_writes_nothing() {
    let (cloud, site) = (Cloud::new(5), sites());
    let mut sleeper = stalled(&cloud, &site, Duration::from_secs(2));
    signal(sleeper.id(), "STOP");
    Run::of(&mut cloud.worker()).exits(0).says("done: 3 pages");
    let before = cloud.results(1)[0].read("pages.jsonl");
    signal(sleeper.id(), "CONT");
    sleeper.wait().unwrap();
    assert!(cloud.log("stalled.log").contains("another worker has taken the site over"));
    assert!(before.contains("Page second") && cloud.results(1)[0].read("pages.jsonl") == before);
    assert_eq!(cloud.events().len(), 1);
}

#[test]
#[ignore = "needs moto"]
fn secrets_stay_out_of_messages_and_dead_letters_can_be_sent_back() {
    let (cloud, site) = (Cloud::new(5), sites());
    let with = |field: &str, value: Value| merged(job(&site, 0), json!({field: value}));
    cloud
        .submit(&[job(&site, 1), with("headers", json!({"X-Token": "hush"}))])
        .exits(2)
        .says("1.json: headers: a secret may not");
    cloud.submit(&[with("cookies", json!("env:AWS_SECRET_ACCESS_KEY"))]).exits(2).says("cookies");
    cloud.submit(&[with("startUrls", json!("https://me:hush@site.example/"))]).exits(2).says("a password may not");
    cloud.submit(&[input(&site, 0)]).exits(2).says("s3Uri");
    assert_eq!(cloud.drain(&cloud.jobs).len(), 0);
    cloud.submit(&[with("header", json!({"X-Token": "hush"}))]).exits(0).says("warning");
    assert!(!cloud.drain(&cloud.jobs)[0].to_string().contains("hush"));

    cloud.submit(&[with("headers", json!({"X-Token": "env:SITEMILL_SECRET_SITE"}))]).exits(0);
    cloud.send(&[json!({"version": 2}).to_string()]);
    Run::of(&mut cloud.worker()).exits(0).says("has no SITEMILL_SECRET_SITE").says("has version 2");
    assert_eq!(column(&cloud.events(), "type"), ["crawl.failed"; 2]);
    let run =
        Run::of(cloud.worker().arg("--redrive").env("SITEMILL_SECRET_SITE", "hush")).exits(0).says("Sent back: 2");
    assert_eq!(site.requests_to("/0/")[0].header("x-token"), Some("hush"));
    assert!(!run.stderr.contains("hush"));
    assert_eq!(cloud.drain(&cloud.dead).len(), 1);
}

#[test]
#[ignore = "needs moto"]
fn a_failure_that_may_pass_is_tried_again_as_often_as_the_queue_allows() {
    let (cloud, site) = (Cloud::new(2), sites());
    site.sequence("/0/", vec![Reply::status(503), Reply::page("back", NO_LINKS)])
        .set("/1/", Reply::status(503))
        .set("/2/", Reply::status(404));
    cloud.submit(&[job(&site, 0), job(&site, 1), job(&site, 2)]).exits(0);
    Run::of(&mut cloud.worker()).exits(0).says("is tried again in 3 s");
    assert_eq!([0, 1, 2].map(|number| site.hits(&format!("/{number}/"))), [2, 2, 1]);
    let reasons = column(&cloud.drain(&cloud.dead), "reason");
    assert!(reasons.len() == 2 && reasons[0].contains("HTTP 404") && reasons[1].contains("HTTP 503"), "{reasons:?}");

    cloud.submit(&[job(&site, 3)]).exits(0);
    Run::of(cloud.worker().env_remove("SITEMILL_ALLOW_PRIVATE"))
        .exits(0)
        .says("failed for good")
        .says("is a private address");
    assert_eq!(site.hits("/3/"), 0);
}

#[test]
#[ignore = "needs moto"]
fn fifo_queues_serve_for_jobs_dead_letters_and_events() {
    let (cloud, site) = (Cloud::with_suffix(5, ".fifo"), sites());
    // A released job is sent anew with the same body, which must not be taken for a repeat.
    let mut worker = stalled(&cloud, &site, Duration::from_secs(120));
    signal(worker.id(), "TERM");
    worker.wait().unwrap();
    site.set("/1/", Reply::status(404));
    cloud.submit(&[job(&site, 0), job(&site, 1)]).exits(0);
    Run::of(&mut cloud.worker()).exits(0).says("Resuming").says("failed for good");
    site.page("/1/", &[]);
    Run::of(cloud.worker().arg("--redrive")).exits(0).says("Sent back: 1").says("done: 1 page");

    let events = cloud.events();
    let of_first_site = events.iter().filter(|event| event["s3Uri"] == "s3://data/0/");
    assert_eq!(of_first_site.map(|event| &event["changes"]["added"]).collect::<Vec<_>>(), [3, 0]);
    assert_eq!((events.len(), cloud.drain(&cloud.dead).len()), (4, 0));
}
