//! Where the sun stands, by the algorithm of Blanco-Muriel et al. 2001, "Computing the solar vector".

use glam::DVec3;

/// The Earth's radius, in astronomical units.
const PARALLAX: f64 = 6371.01 / 149_597_890.0;

/// A place and a time.
pub(crate) struct Observer {
    /// In degrees north and east.
    pub latitude: f64,
    pub longitude: f64,
    /// The year, month and day of the Gregorian calendar.
    pub date: [i64; 3],
    /// The hours since that day began at Greenwich.
    pub hours: f64,
}

impl Observer {
    /// Returns the unit vector towards the sun.
    pub fn to_sun(&self) -> DVec3 {
        let days = self.days_since_2000();
        let node = 2.1429 - 0.001_039_459_4 * days;
        let anomaly = 6.240_06 + 0.017_201_969_9 * days;
        let mean_longitude = 4.895_063 + 0.017_202_791_698 * days;
        let equation = 0.033_416_07 * anomaly.sin() + 0.000_348_94 * (2.0 * anomaly).sin();
        let longitude = mean_longitude + equation - 0.000_113_4 - 0.000_020_3 * node.sin();
        let obliquity = 0.409_092_8 - 6.214e-9 * days + 0.000_039_6 * node.cos();

        let right_ascension = (obliquity.cos() * longitude.sin()).atan2(longitude.cos());
        let declination = (obliquity.sin() * longitude.sin()).asin();
        let sidereal_hours = 6.697_424_324_2 + 0.065_709_828_3 * days + self.hours;
        let hour_angle = (sidereal_hours * 15.0 + self.longitude).to_radians() - right_ascension;

        let (sin, cos) = self.latitude.to_radians().sin_cos();
        let theta = (cos * hour_angle.cos() * declination.cos() + sin * declination.sin()).clamp(-1.0, 1.0).acos();
        let azimuth = (-hour_angle.sin()).atan2(declination.tan() * cos - sin * hour_angle.cos());
        super::direction(theta + PARALLAX * theta.sin(), azimuth)
    }

    /// Counts from noon of 1 January 2000.
    fn days_since_2000(&self) -> f64 {
        // A year that starts in March has its leap day last.
        let [year, month, day] = self.date;
        let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
        let leap_days = year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400);
        (365 * year + leap_days + (153 * month + 2) / 5 + day - 730_426) as f64 + (self.hours - 12.0) / 24.0
    }
}

#[test]
fn the_sun_stands_where_it_is_known_to() {
    let at = |latitude, longitude, date, hours| Observer { latitude, longitude, date, hours };
    assert_eq!(at(0.0, 0.0, [2000, 1, 1], 12.0).days_since_2000(), 0.0);
    assert_eq!(at(0.0, 0.0, [2024, 3, 1], 12.0).days_since_2000(), 8826.0);
    // At a solstice's noon it is in the south, 23.44° above the equator.
    let noon = at(50.0, 0.0, [2020, 6, 21], 12.03).to_sun();
    assert!(noon.distance(super::direction((50.0f64 - 23.44).to_radians(), std::f64::consts::PI)) < 2e-3, "{noon}");
}
