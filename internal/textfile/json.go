package textfile

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
)

// ReadJSON unmarshals the text that Read returns into v. Its errors give the
// file, the line and the cause.
func ReadJSON(path string, limit int64, v any) error {
	text, err := Read(path, limit)
	if err != nil {
		return err
	}
	return unmarshal(path, text, v)
}

// ParseJSON is ReadJSON for the bytes of a file that has been read.
func ParseJSON(path string, data []byte, v any) error {
	text, err := Decode(data)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return unmarshal(path, text, v)
}

func unmarshal(path string, text []byte, v any) error {
	if len(bytes.TrimSpace(text)) == 0 {
		return fmt.Errorf("%s is empty; it should hold JSON", path)
	}
	err := json.Unmarshal(text, v)
	if e, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("%s: line %d: not valid JSON: %w", path, lineAt(text, e.Offset), err)
	}
	if e, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s: line %d: %s should be %s, found %s",
			path, lineAt(text, e.Offset), cmp.Or(e.Field, "the content"), jsonKind(e.Type), e.Value)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// lineAt returns the line that the last of the first n bytes is on.
func lineAt(text []byte, n int64) int {
	return 1 + bytes.Count(text[:max(0, min(int(n), len(text))-1)], []byte("\n"))
}

// jsonKind names a Go type as the author of a JSON file would.
func jsonKind(t reflect.Type) string {
	switch t.Kind() {
	case reflect.Bool:
		return "true or false"
	case reflect.String:
		return "a string"
	case reflect.Float32, reflect.Float64:
		return "a finite number"
	case reflect.Slice, reflect.Array:
		return "an array"
	case reflect.Struct, reflect.Map:
		return "an object"
	default:
		return "a whole number that fits " + t.Kind().String()
	}
}
