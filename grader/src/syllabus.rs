//! The course, as the gradebook takes it.

use anyhow::Result;
use gradebook::course::Syllabus;
use import::decode;
use runner::Course;
use scoring::Assignment;
use std::fs;

pub fn of(course: &Course) -> Result<Syllabus> {
    let mut syllabus = Syllabus {
        // A release has neither the deadlines nor the hidden tests of the course that it was made from.
        is_built_in: course
            .root()
            .is_none_or(|root| root.join(runner::RECORD).exists()),
        settings: course.rubric_text()?.to_owned(),
        assignments: course.assignments().to_vec(),
        ..Syllabus::default()
    };
    for Assignment { name, .. } in course.assignments() {
        syllabus
            .stubs
            .extend(course.stub(name).map(|stub| (name.clone(), stub)));
        let solution = course
            .reference(name)
            .and_then(|folder| runner::read_crate(&folder.join("src")).ok());
        syllabus
            .solutions
            .extend(solution.map(|solution| (name.clone(), solution)));
        let path = format!("assignments/{name}/ANSWERS.md");
        let questions = match course.root() {
            Some(root) => fs::read(root.join(path)).ok(),
            None => course.files().get(&path).map(<[u8]>::to_vec),
        };
        syllabus
            .questions
            .extend(questions.map(|bytes| (name.clone(), decode::text(&bytes))));
        if course
            .files()
            .get(&format!("reference/{name}/hidden.rs"))
            .is_some()
        {
            syllabus.hidden_tests.insert(name.clone());
        }
    }
    Ok(syllabus)
}
