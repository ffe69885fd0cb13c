package spec

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/fluidctl/fluidctl/internal/expr"
	"github.com/fluidctl/fluidctl/internal/input"
	"github.com/fluidctl/fluidctl/internal/table"
	"github.com/fluidctl/fluidctl/internal/units"
)

const maxTableCells = 20_000_000

// column is a heading of a flow table: a flow's key, a parameter, or "history NAME",
// perhaps with a unit as in "RTT (ms)".
type column struct{ key, name, unit string }

// flowTable reads flows from a CSV or TSV file.
func (r *scenarioReader) flowTable(node *yaml.Node) {
	path := r.relative(node.Value)
	data, err := input.ReadFile(path)
	if err != nil {
		r.fail(node, "flows must be a list or a CSV file: %v", err)
		return
	}
	sheet, err := table.Split(path, input.Decode(data), maxTableCells)
	if r.keep(err); r.err != nil {
		return
	}
	r.spellings = map[Role]map[string]string{}
	// Whatever stands above the row that names the round trip is a title.
	top := slices.IndexFunc(sheet.Rows, func(row table.Row) bool {
		return slices.ContainsFunc(row.Cells, func(cell string) bool { return r.column(cell).key == "rtt" })
	})
	if top < 0 {
		r.keep(input.Place{File: path}.Errorf("no row heads a column rtt; a table of flows needs one, and may have %s and parameters", strings.Join(flowKeys[:8], ", ")))
		return
	}
	var columns []column
	headed := map[column]bool{}
	for _, cell := range sheet.Rows[top].Cells {
		heading := r.column(cell)
		subject := column{key: heading.key, name: heading.name}
		if heading.key != "" && headed[subject] {
			r.keep(input.Place{File: path, Line: sheet.Rows[top].Line}.Errorf("two columns are headed %q", cell))
		}
		columns, headed[subject] = append(columns, heading), true
	}
	for _, row := range sheet.Rows[top+1:] {
		keys, err := rowKeys(sheet, columns, row, input.Place{File: path, Line: row.Line})
		if r.keep(err); r.err != nil {
			return
		}
		// A model's path is relative to the scenario, so find it before the file changes.
		r.model(keys["model"])
		file := r.file
		r.file = path
		r.scenario.Flows = append(r.scenario.Flows, r.flowGroup(&yaml.Node{Line: row.Line}, keys))
		r.file = file
	}
}

func (r *scenarioReader) column(heading string) column {
	var c column
	if open := strings.IndexAny(heading, "(["); open > 0 {
		heading, c.unit = heading[:open], strings.Trim(heading[open:], "()[] ")
	}
	heading = strings.Join(strings.Fields(heading), " ")
	role := IsParameter
	switch lower := strings.ToLower(heading); {
	case lower == "":
		return c
	case slices.Contains([]string{"about", "comment", "description", "note", "remark"}, strings.TrimSuffix(lower, "s")):
		return column{key: "about", name: lower}
	case slices.Contains(flowKeys, lower):
		c.key = lower
		return c
	case strings.HasPrefix(lower, "history "), strings.HasPrefix(lower, "history_"):
		c.key, c.name, role = "history", heading[len("history "):], IsState
	default:
		c.key, c.name = "parameters", heading
	}
	c.name = r.spelling(c.name, role)
	return c
}

// spelling undoes a spreadsheet's capitals. The exact spelling wins where two names differ only so.
func (r *scenarioReader) spelling(heading string, role Role) string {
	model := r.scenario.Model
	if model.symbols[expr.CanonicalName(heading)].Role == role {
		return heading
	}
	if r.spellings[role] == nil {
		r.spellings[role] = map[string]string{}
		for _, name := range slices.Backward(model.Names(role)) {
			r.spellings[role][strings.ToLower(name)] = name
		}
	}
	return cmp.Or(r.spellings[role][strings.ToLower(heading)], heading)
}

// rowKeys dresses a row as the YAML that says the same, so one reader checks both.
func rowKeys(sheet *table.Table, columns []column, row table.Row, place input.Place) (map[string]*yaml.Node, error) {
	if len(row.Cells) > len(columns) {
		return nil, place.Errorf("the row has %d cells, but the header has %d", len(row.Cells), len(columns))
	}
	scalar := func(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: row.Line} }
	keys := map[string]*yaml.Node{}
	add := func(key string, kind yaml.Kind, texts ...string) {
		if keys[key] == nil {
			keys[key] = &yaml.Node{Kind: kind, Line: row.Line}
		}
		for _, text := range texts {
			keys[key].Content = append(keys[key].Content, scalar(text))
		}
	}
	for i, cell := range row.Cells {
		c := columns[i]
		var parts []string
		switch {
		case cell == "" || c.key == "about" || c.key == "" && i == 0: // R and pandas number their rows in a first column with no heading
			continue
		case c.key == "":
			return nil, place.Errorf("%q is in column %d, which has no heading", cell, i+1)
		case c.key == "name" || c.key == "model":
			keys[c.key] = scalar(cell)
			continue
		case c.key == "route":
			add(c.key, yaml.SequenceNode, strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(" \u00a0,;>|[]", r) })...)
			continue
		case c.key == "forward":
			parts = strings.Split(cell, "|")
		default:
			parts = strings.Split(cell, "..")
		}
		for k, part := range parts {
			var err error
			if parts[k], err = c.quantity(sheet, strings.TrimSpace(part)); err != nil {
				return nil, place.Errorf("%q %v", cell, err)
			}
		}
		switch text := strings.Join(parts, ".."); {
		case c.key == "forward":
			add(c.key, yaml.SequenceNode, parts...)
		case c.name != "":
			add(c.key, yaml.MappingNode, c.name, text)
		default:
			keys[c.key] = scalar(text)
		}
	}
	return keys, nil
}

// quantity gives a cell a decimal point, and the column's unit unless it has its own.
func (c column) quantity(sheet *table.Table, text string) (string, error) {
	text, err := sheet.Plain(text)
	if value, bad := units.Parse(text); c.unit != "" && bad == nil && value.Unit.Kind == units.Any {
		text += " " + c.unit
	}
	return text, err
}
