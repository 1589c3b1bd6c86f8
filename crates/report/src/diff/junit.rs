//! JUnit's XML, with a test case for each pair.

use super::{Case, Status};
use crate::markup::escape;

/// Returns a whole file.
pub fn junit(cases: &[Case]) -> String {
    let kind = |case: &Case| match case.status {
        Status::Error => "error",
        Status::Different | Status::Missing => "failure",
        Status::Updated | Status::Same => "system-out",
    };
    let element = |case: &Case| {
        let (kind, name, message) = (kind(case), escape(&case.name), escape(&case.message));
        let attributes = format!(r#" type="{}" message="{message}""#, case.status.name());
        let warning = case.warning.as_deref().map(|it| format!("<system-err>{}</system-err>", escape(it)));
        format!(
            "<testcase classname=\"render diff\" name=\"{name}\" time=\"{:.3}\">\
             <{kind}{}>{message}</{kind}>{}</testcase>\n",
            case.seconds,
            if case.status.fails() { &attributes } else { "" },
            warning.unwrap_or_default()
        )
    };
    let [failures, errors] = ["failure", "error"].map(|wanted| cases.iter().filter(|it| kind(it) == wanted).count());
    let seconds: f64 = cases.iter().map(|case| case.seconds).sum();
    let (tests, body) = (cases.len(), String::from_iter(cases.iter().map(element)));
    let counts =
        format!(r#"name="render diff" tests="{tests}" failures="{failures}" errors="{errors}" time="{seconds:.3}""#);
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite {counts} skipped=\"0\">\n\
         {body}</testsuite>\n</testsuites>\n"
    )
}
