package iqfile_test

import (
	"encoding/json"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/stsdr/stsdr/frontend/iqfile"
)

func annotate(t *testing.T, path string, notes ...iqfile.Annotation) string {
	t.Helper()
	a, err := open(t, iqfile.Options{}, path).Annotate()
	must(t, err)
	for _, n := range notes {
		must(t, a.Add(n))
	}
	must(t, a.Close())
	return a.Path()
}

func parse(t *testing.T, text string) any {
	t.Helper()
	v, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	must(t, err)
	return v
}

func TestAnnotationsKeepTheRest(t *testing.T) {
	const rest = `{"x:top":[18446744073709551615],"global":{"core:datatype":"ci8","x:y":"<é>","core:offset":100},"annotations":[`
	const early, late = `{"core:sample_start":100,"x:z":1.50}`, `{"core:sample_start":109,"core:generator":"other"}`
	old := wide("\uFEFF" + rest + late + "," + early + "]}")
	inFolder(t, map[string]string{"a.sigmf-meta": old, "a.sigmf-data": cs8})
	a, err := open(t, iqfile.Options{}, "a").Annotate()
	must(t, err)
	must(t, a.Add(iqfile.Annotation{Start: 5}))
	wantError(t, a.Add(iqfile.Annotation{Start: 4}), nil, "out of order")
	a.Abort()
	wantEqual(t, content(t, "a.sigmf-meta"), old)

	annotate(t, "a", iqfile.Annotation{Start: 1, Label: "replaced"})
	annotate(t, "a", iqfile.Annotation{Start: 2, Count: 3, Label: "frame", High: 7})
	const ours = `{"core:sample_start":102,"core:sample_count":3,"core:label":"frame","core:freq_lower_edge":0,"core:freq_upper_edge":7,"core:generator":"stsdr"}`
	wantEqual(t, parse(t, content(t, "a.sigmf-meta")), parse(t, rest+early+","+ours+","+late+"]}"))
}

func TestAnnotationsOfOtherForms(t *testing.T) {
	inFolder(t, map[string]string{"a.cs8": cs8, "a.wav": riff(pcm16, chunk("data", cs16), auxi), "b.cs8": cs8, "b.cs8.sigmf-meta": meta("ci8", "")})
	for _, path := range []string{"a.cs8", "a.wav", "a.cs8", "a.wav.sigmf-meta"} {
		wantSamples(t, open(t, iqfile.Options{}, annotate(t, path, iqfile.Annotation{Count: 1})), asIQ)
	}
	_, err := open(t, iqfile.Options{}, "b.cs8").Annotate()
	wantError(t, err, nil, "describes another recording")

	write(t, iqfile.Options{}, "c.sigmf-collection", asReal)
	annotate(t, "c.sigmf-collection", iqfile.Annotation{Count: 1})
	for _, name := range []string{"c-0.sigmf-meta", "c-1.sigmf-meta"} {
		wantEqual(t, strings.Count(content(t, "c.sigmf-collection"), sha(content(t, name))), 1)
	}
}

var fullOptions = iqfile.Options{
	Rate: 8e6, Freq: 5.8e9, Description: "d", Hardware: "h", Time: time.Date(2024, 2, 3, 4, 5, 6, 7, time.UTC),
	Settings: map[string]any{"seed": uint64(1<<64 - 1)},
}

func TestInfo(t *testing.T) {
	inFolder(t, nil)
	o := fullOptions
	o.Format = "cs16"
	for path, container := range map[string]string{"a.sigmf-meta": "SigMF", "a.sigmf": "SigMF archive", "a.sigmf-collection": "SigMF collection", "a.wav": "WAV"} {
		write(t, o, path, asReal)
		r := open(t, iqfile.Options{}, path)
		wantSamples(t, r, asReal)
		wantEqual(t, r.Format().Freq, o.Freq)
		wantEqual(t, r.Info(), iqfile.Info{
			Container: container, SampleType: "ci16_le", RateFrom: iqfile.FromMetadata, FreqFrom: iqfile.FromMetadata,
			Description: "d", Recorder: "stsdr", Hardware: "h", Time: o.Time, Checksum: container != "WAV",
			Settings: map[string]any{"seed": json.Number("18446744073709551615")},
		})
	}
}

func TestSchema(t *testing.T) {
	text, err := os.ReadFile("../../../shared/iq/sigmf-schema.json")
	if err != nil {
		t.Skip("the SigMF schema is missing:", err)
	}
	compiler := jsonschema.NewCompiler()
	compiler.UseRegexpEngine(func(pattern string) (jsonschema.Regexp, error) {
		if strings.Contains(pattern, "(?!") { // the datetime, whose lookahead Go lacks; this is the prose's form
			pattern = `^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?Z$`
		}
		return regexp.Compile(pattern)
	})
	must(t, compiler.AddResource("schema.json", parse(t, string(text))))
	schema, err := compiler.Compile("schema.json")
	must(t, err)
	if schema.Validate(parse(t, `{"global":{},"captures":[],"annotations":[]}`)) == nil {
		t.Fatal("the schema accepts anything")
	}

	inFolder(t, nil)
	note := iqfile.Annotation{Count: 1, Label: "l", Comment: "c", Low: -1, High: 1}
	write(t, iqfile.Options{Real: true}, "bare.sigmf-meta", asReal)
	for _, path := range []string{"full.sigmf-meta", "c.sigmf-collection", "a.wav", "a.cs8"} {
		write(t, fullOptions, path, asReal)
	}
	for _, path := range []string{"bare.sigmf-meta", "full.sigmf-meta", "c-1.sigmf-meta",
		annotate(t, "c.sigmf-collection", note), annotate(t, "a.wav", note), annotate(t, "a.cs8")} {
		must(t, schema.Validate(parse(t, content(t, path))))
	}
}
