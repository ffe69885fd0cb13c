package cli

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"
)

// number is a float64 that JSON shows as null when it is infinite or absent (NaN).
type number float64

func (n number) MarshalJSON() ([]byte, error) { return appendNumber(nil, float64(n)), nil }

// numbers is a list of number. A nil list shows as [].
type numbers []float64

func (list numbers) MarshalJSON() ([]byte, error) { return appendNumbers(nil, list), nil }

func appendNumbers(text []byte, list []float64) []byte {
	const usualLength = 20
	text = append(slices.Grow(text, usualLength*len(list)), '[')
	for i, value := range list {
		if i > 0 {
			text = append(text, ',')
		}
		text = appendNumber(text, value)
	}
	return append(text, ']')
}

func appendNumber(text []byte, value float64) []byte {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return append(text, "null"...)
	}
	return appendFloat(text, value)
}

// appendFloat writes the shortest digits that read back exactly, with an exponent only at the extremes.
func appendFloat(text []byte, value float64) []byte {
	if size := math.Abs(value); size != 0 && (size < 1e-5 || size >= 1e15) {
		return strconv.AppendFloat(text, value, 'e', -1, 64)
	}
	return strconv.AppendFloat(text, value+0, 'f', -1, 64)
}

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}
