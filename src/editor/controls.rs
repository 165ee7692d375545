//! Widgets that are bound to host parameters.

use egui::{Button, ComboBox, DragValue, Response, Ui};
use equidist_core::display::rows::signed;
use nice_plug::prelude::*;

const LIST_WIDTH: f32 = 142.0;

pub struct Controls<'a>(pub ParamSetter<'a>);

impl Controls<'_> {
    pub fn set<P: Param>(&self, parameter: &P, value: P::Plain) {
        self.0.begin_set_parameter(parameter);
        self.0.set_parameter(parameter, value);
        self.0.end_set_parameter(parameter);
    }

    pub fn toggle(&self, ui: &mut Ui, parameter: &BoolParam) -> Response {
        let lamp = if parameter.value() { "●" } else { "○" };
        let response = ui.add(Button::new(format!("{lamp} {}", parameter.name())).selected(parameter.value()));
        if response.clicked() {
            self.set(parameter, !parameter.value());
        }
        response
    }

    pub fn list<T: Enum + PartialEq + 'static>(&self, ui: &mut Ui, parameter: &EnumParam<T>) -> Response {
        self.list_of_width(ui, parameter, LIST_WIDTH)
    }

    pub fn list_of_width<T: Enum + PartialEq + 'static>(
        &self,
        ui: &mut Ui,
        parameter: &EnumParam<T>,
        width: f32,
    ) -> Response {
        self.choices(ui, parameter, &T::variants().iter().map(ToString::to_string).collect::<Vec<_>>(), width)
    }

    /// Offers the first choices only, under the names that are given.
    pub fn named_list<T: Enum + PartialEq + 'static>(
        &self,
        ui: &mut Ui,
        parameter: &EnumParam<T>,
        names: &[String],
    ) -> Response {
        self.choices(ui, parameter, names, LIST_WIDTH)
    }

    fn choices<T: Enum + PartialEq + 'static>(
        &self,
        ui: &mut Ui,
        parameter: &EnumParam<T>,
        names: &[String],
        width: f32,
    ) -> Response {
        let current = parameter.value().to_index();
        let shown = names.get(current).map_or(T::variants()[current], String::as_str);
        let width = width * super::theme::enlargement(ui);
        let list = ComboBox::from_id_salt(parameter.name()).selected_text(shown).width(width).truncate();
        let response = list.show_ui(ui, |ui| {
            for (index, name) in names.iter().enumerate() {
                if ui.selectable_label(index == current, name).clicked() {
                    self.set(parameter, T::from_index(index));
                }
            }
        });
        response.response
    }

    pub fn count(&self, ui: &mut Ui, parameter: &IntParam) -> Response {
        let mut value = parameter.value();
        let response = ui.add(
            DragValue::new(&mut value).range(parameter.preview_plain(0.0)..=parameter.preview_plain(1.0)).speed(0.05),
        );
        self.finish(&response, parameter, value);
        response
    }

    /// A number to drag or type, shown as `value · scale + offset`.
    pub fn number(
        &self,
        ui: &mut Ui,
        parameter: &FloatParam,
        [scale, offset]: [f32; 2],
        unit: &str,
        decimals: usize,
    ) -> Response {
        let [mut shown, least, most] = [parameter.value(), parameter.preview_plain(0.0), parameter.preview_plain(1.0)]
            .map(|value| value * scale + offset);
        let words = |value: f64| signed(value, decimals).replace('+', "");
        let before = words(shown.into());
        let field = DragValue::new(&mut shown).range(least..=most).speed((most - least) / 300.0).max_decimals(decimals);
        let field = field.custom_formatter(|value, _| words(value));
        // A field that is only passed through would set its rounded text.
        let typed = |text: &str| {
            text.trim()
                .trim_end_matches(unit.trim())
                .trim()
                .replace(',', ".")
                .replace('−', "-")
                .parse()
                .ok()
                .filter(|value: &f64| value.is_finite() && text != before)
        };
        let response = ui.add(field.suffix(unit).custom_parser(typed).update_while_editing(false));
        self.finish(&response, parameter, (shown - offset) / scale);
        response
    }

    /// A drag is one gesture, so that the host undoes it in one step.
    fn finish<P: Param>(&self, response: &Response, parameter: &P, value: P::Plain) {
        if response.drag_started() {
            self.0.begin_set_parameter(parameter);
        }
        match (response.changed(), response.dragged()) {
            (true, true) => self.0.set_parameter(parameter, value),
            (true, false) => self.set(parameter, value),
            (false, _) => {}
        }
        if response.drag_stopped() {
            self.0.end_set_parameter(parameter);
        }
    }
}
