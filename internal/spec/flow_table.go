package spec

import (
	"encoding/csv"
	"errors"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/fluidctl/fluidctl/internal/input"
)

// flowTable reads flows from a CSV file. Its columns are a flow's keys; any other
// column is a parameter, or the history of a state if it is headed "history NAME".
func (r *scenarioReader) flowTable(node *yaml.Node) {
	path := r.relative(node.Value)
	data, err := input.ReadFile(path)
	if err != nil {
		r.fail(node, "flows must be a list or a CSV file: %v", err)
		return
	}
	rows, err := splitRows(path, input.Decode(data))
	if r.keep(err); len(rows) == 0 {
		return
	}
	defer func(file string) { r.file = file }(r.file)
	header := rows[0]
	for _, row := range rows[1:] {
		place := &yaml.Node{Line: row.line}
		keys := rowKeys(header.cells, row)
		// A model's path is relative to the scenario, so find it before the file changes.
		r.model(keys["model"])
		file := r.file
		r.file = path
		if len(row.cells) > len(header.cells) {
			r.fail(place, "the row has %d cells, but the header has %d", len(row.cells), len(header.cells))
		}
		r.scenario.Flows = append(r.scenario.Flows, r.flowGroup(place, keys))
		r.file = file
	}
}

type tableRow struct {
	line  int
	cells []string
}

func splitRows(path, text string) ([]tableRow, error) {
	table := csv.NewReader(strings.NewReader(text))
	table.FieldsPerRecord = -1
	var rows []tableRow
	for {
		cells, err := table.Read()
		if errors.Is(err, io.EOF) {
			return rows, nil
		}
		if err != nil {
			return nil, input.Place{File: path}.Errorf("%v", err)
		}
		line, _ := table.FieldPos(0)
		rows = append(rows, tableRow{line, cells})
	}
}

// rowKeys dresses a row as the YAML that says the same, so one reader checks both.
func rowKeys(header []string, row tableRow) map[string]*yaml.Node {
	scalar := func(text string) *yaml.Node { return &yaml.Node{Kind: yaml.ScalarNode, Value: text, Line: row.line} }
	keys := map[string]*yaml.Node{}
	add := func(key string, kind yaml.Kind, texts ...string) {
		if keys[key] == nil {
			keys[key] = &yaml.Node{Kind: kind, Line: row.line}
		}
		for _, text := range texts {
			keys[key].Content = append(keys[key].Content, scalar(text))
		}
	}
	for i, cell := range row.cells[:min(len(row.cells), len(header))] {
		column := strings.TrimSpace(header[i])
		key := strings.ToLower(column)
		switch cell = strings.TrimSpace(cell); {
		case cell == "":
		case key == "route":
			add(key, yaml.SequenceNode, strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(" ,;>|[]", r) })...)
		case key == "forward":
			add(key, yaml.SequenceNode, strings.FieldsFunc(cell, func(r rune) bool { return strings.ContainsRune(",;|[]", r) })...)
		case slices.Contains(flowKeys, key):
			keys[key] = scalar(cell)
		case strings.HasPrefix(key, "history "):
			add("history", yaml.MappingNode, strings.TrimSpace(column[len("history "):]), cell)
		default:
			add("parameters", yaml.MappingNode, column, cell)
		}
	}
	return keys
}
