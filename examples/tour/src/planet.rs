//! A structured value. The build script and the program share this file.

#[derive(Debug, serde::Serialize, serde::Deserialize)]
pub struct Planet<'a> {
    pub radius_km: f32,
    #[serde(borrow)]
    pub moons: Vec<&'a str>,
}
