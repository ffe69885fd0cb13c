package shard

import (
	"crypto/sha256"
	"fmt"
	"reflect"
	"slices"
)

// Fingerprint digests all that a value holds and points to. For a loaded scenario, that covers
// every file that went into it.
func Fingerprint(value any) string {
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte(digests{}.of(reflect.ValueOf(value)))))
}

type pointee struct {
	address uintptr
	kind    reflect.Type
}

// digests remembers pointers, which may be shared or lead in a circle.
type digests map[pointee]string

func (d digests) of(v reflect.Value) string {
	var parts []string
	switch v.Kind() {
	case reflect.Invalid, reflect.Func, reflect.Chan:
		return ""
	case reflect.Interface:
		return d.of(v.Elem())
	case reflect.Pointer:
		key := pointee{v.Pointer(), v.Type()}
		if _, seen := d[key]; !seen {
			d[key] = ""
			d[key] = d.of(v.Elem())
		}
		return d[key]
	case reflect.Struct:
		// Zero fields are left out, so that a later version's new ones change nothing.
		for i := range v.NumField() {
			if field := v.Field(i); !field.IsZero() {
				parts = append(parts, v.Type().Field(i).Name, d.of(field))
			}
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			parts = append(parts, d.of(v.Index(i)))
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			parts = append(parts, fmt.Sprintf("%q%q", d.of(key), d.of(value)))
		}
		slices.Sort(parts)
	default:
		return fmt.Sprint(v)
	}
	hash := sha256.New()
	for _, part := range parts {
		_, _ = hash.Write(appendBytes(nil, []byte(part)))
	}
	return string(hash.Sum(nil))
}
