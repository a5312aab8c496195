//! The slider over m and r, and the cards under it.

use eframe::egui::{Rect, Role as Widget};
use songmap_analysis::form::LevelParameter;
use songmap_analysis::form::methods::Method;

use super::*;
use crate::app::song::Toolbar;

impl Window {
    fn parameter(&self) -> LevelParameter {
        self.row(RowId::Method).parameter
    }

    fn open_view(&mut self, name: &str) {
        self.click("More views ▾");
        self.choose(name);
    }

    fn choose(&mut self, item: &str) {
        self.0.get_by_label_contains(item).click();
        self.settle();
    }
}

#[test]
fn each_thumbnail_goes_to_its_own_m() {
    let mut window = Window::on(DEMO, None);
    window.open_view("YYᵀ for every m");
    for m in 2..=12 {
        window.click(&format!("YYᵀ at m = {m}"));
        assert_eq!(window.parameter(), LevelParameter::Eigenvectors(m));
    }
    window.0.run_steps(40);
    assert!(!window.0.ctx.has_requested_repaint());
    window.click("Cut into communities by the resistance r");
    assert!(window.says("Community tree"));
}

#[test]
fn under_r_the_tree_takes_the_place_of_the_eigenvectors_and_picks_levels() {
    let mut window = Window::on(DEMO, None);
    window.click("Cut into communities by the resistance r");
    assert!(matches!(window.parameter(), LevelParameter::Resistance(_)));
    assert!(!window.says("Eigenvectors"));
    let tree = window.0.get_by_label("Community tree").rect();
    window.drag(tree.center(), tree.left_center());
    assert_eq!(window.song().level, 0);
    window.click("Cut by m eigenvectors into m clusters");
    assert!(window.says("Enlarge Eigenvectors") && !window.says("Community tree"));
}

#[test]
fn a_method_shows_only_its_own_steps() {
    let mut window = Window::on(DEMO, None);
    for (method, names) in [
        (
            Method::Fused,
            ["Recurrence", "Affinity", "Eigenvectors", "YYᵀ"],
        ),
        (
            Method::Laplacian,
            ["Recurrence", "Affinity", "Eigenvectors", "YYᵀ"],
        ),
        (
            Method::Mscom,
            ["Recurrence", "Affinity", "Community tree", "Shared levels"],
        ),
        (
            Method::L1graph,
            ["Features", "Affinity", "Eigenvectors", "YYᵀ"],
        ),
        (
            Method::Predictive,
            ["Distances", "Affinity", "Eigenvectors", "YYᵀ"],
        ),
    ] {
        window.send(Command::SetMethod(method));
        for name in names {
            assert!(window.says(&format!("Enlarge {name}")), "{method:?} {name}");
        }
        window.click("More views ▾");
        assert_eq!(
            window.says("Boundary probabilities"),
            method == Method::Fused
        );
        assert_eq!(window.says("The map"), method != Method::Mscom);
        window.choose("Features over time");
        assert!(window.says("Back to the four cards"));
        window.press(Key::Escape);
    }
}

#[test]
fn a_click_on_a_tick_goes_to_the_coarsest_level_with_that_boundary() {
    let mut window = Window::on(DEMO, None);
    let levels = window
        .song()
        .analysis
        .as_ref()
        .unwrap()
        .hierarchy
        .levels
        .clone();
    for index in [6, 1, 4] {
        let mut boundaries_s = levels[index].boundaries_s().into_iter();
        let new_s = boundaries_s.find(|&time_s| !levels[index - 1].has_boundary_at(time_s));
        let tick = window.point("Boundaries of all levels", new_s.unwrap());
        window.drag(tick, tick);
        assert_eq!(window.song().level, index);
    }
}

#[test]
fn a_click_on_a_point_of_the_map_plays_a_bar_of_that_kind() {
    let mut window = Window::on(DEMO, None);
    window.open_view("The map");
    let level = window.row(RowId::Method);
    let chorus = &level.sections[2];
    let map = window.0.get_by_label("The map").rect();
    let colour = crate::app::widgets::theme::tint(chorus.tint);
    let point = window
        .0
        .output()
        .shapes
        .iter()
        .find_map(|clipped| match &clipped.shape {
            eframe::egui::Shape::Circle(dot) if dot.fill == colour && map.contains(dot.center) => {
                Some(dot.center)
            }
            _ => None,
        });
    window.0.hover_at(point.unwrap());
    window.0.drag_at(point.unwrap());
    window.0.drop_at(point.unwrap());
    window.settle();
    assert!(window.state().player.is_playing());
    assert_eq!(level.at(window.position_s() + 0.1).label, chorus.label);
}

#[test]
fn nothing_is_cut_off_in_a_small_window_with_any_toolbar() {
    for size in [[1280.0, 720.0], [900.0, 600.0]] {
        let mut window = Window::new(size, Player::without_device(), None);
        window.click("Play the demo");
        let screen = Rect::from_min_size(Pos2::ZERO, size.into());
        for toolbar in Toolbar::ALL {
            window.send(Command::ToggleToolbar(toolbar));
            for role in [Widget::Button, Widget::Slider, Widget::Image] {
                for node in window.0.query_all_by_role(role) {
                    assert!(
                        screen.contains_rect(node.rect()),
                        "{size:?} {toolbar:?} {node:?}"
                    );
                }
            }
            let slider = window
                .0
                .get_by_role_and_label(Widget::Slider, "Granularity");
            assert!(slider.rect().width() > 0.8 * size[0]);
        }
    }
}
