package main

import (
	"strconv"

	"github.com/stsdr/stsdr/baseband"
	"github.com/stsdr/stsdr/internal/transfer"
	"github.com/stsdr/stsdr/internal/units"
)

func (r *reception) printFrame(j job, f *baseband.Frame) {
	var one transfer.Tally
	one.Add(f)
	snr, evm := number(one.SNR()), number(one.EVM())
	if !j.json {
		status := "ok"
		if f.Err != nil {
			status = f.Err.Error()
		}
		j.printf("frame %d at sample %d: %v, FEC %v, %d bytes, SNR %s, EVM %s: %s\n",
			f.Sequence, f.Start, f.Code, f.FEC, f.Length, snr.format("%.1f dB"), evm.format("%.1f dB"), status)
		return
	}
	// Appended by hand, so that a frame allocates nothing.
	line := append(r.line[:0], `{"type":"frame"`...)
	key := func(name string) []byte { return append(append(append(line, `,"`...), name...), `":`...) }
	line = strconv.AppendInt(key("sequence"), int64(f.Sequence), 10)
	line = strconv.AppendBool(key("ok"), f.Err == nil)
	line = strconv.AppendInt(key("start"), f.Start, 10)
	line = strconv.AppendInt(key("samples"), int64(f.Samples), 10)
	line = strconv.AppendInt(key("bytes"), int64(f.Length), 10)
	line = strconv.AppendQuote(key("code"), f.Code.Name)
	line = strconv.AppendQuote(key("mod"), f.Code.ModName())
	line = strconv.AppendQuote(key("fec"), f.FEC.String())
	line = snr.appendJSON(key("snr_db"))
	line = evm.appendJSON(key("evm_db"))
	line = number(f.CFO * r.rate).appendJSON(key("cfo_hz"))
	line = strconv.AppendBool(key("mirrored"), f.Mirrored)
	if f.Err != nil {
		line = strconv.AppendQuote(key("error"), f.Err.Error())
	}
	r.line = append(line, "}\n"...)
	_, _ = j.Write(r.line)
}

type gapJSON struct {
	Transmission int  `json:"transmission"`
	First        int  `json:"first"`
	Last         *int `json:"last"` // null: to the end, which never came
}

func (r *reception) printSummary(j job, samples, invalid int64) {
	warnOfInvalid(j, invalid)
	missing, whole := r.assembler.Missing()
	if len(missing) > 1 {
		j.warnf("the recording holds %d transmissions; their payloads follow each other", len(missing))
	}
	snr, evm, cfo, clock := number(r.SNR()), number(r.EVM()), number(r.CFO()*r.rate), number(r.ClockPPM())
	if !j.json {
		j.printf("%d of %s good, %s, in %s of signal\n", r.OK, plural(r.Detected, "frame"), plural(r.Bytes, "byte"), units.FormatSI(float64(samples)/r.rate, "s"))
		if !snr.missing() {
			j.printf("SNR %.1f dB, EVM %.1f dB, carrier offset %s, sample clock %+.1f ppm\n", snr, evm, units.FormatSI(float64(cfo), "Hz"), clock)
		}
		return
	}
	gaps := []gapJSON{}
	for i, ranges := range missing {
		for _, gap := range ranges {
			if gaps = append(gaps, gapJSON{i + 1, gap.First, &gap.Last}); gap.Last == transfer.Unknown {
				gaps[len(gaps)-1].Last = nil
			}
		}
	}
	j.object(struct {
		Type     string    `json:"type"`
		Frames   int       `json:"frames"`
		OK       int       `json:"frames_ok"`
		Bytes    int64     `json:"bytes"`
		Complete bool      `json:"complete"`
		Missing  []gapJSON `json:"missing"`
		Samples  int64     `json:"samples"`
		EVM      number    `json:"evm_db"`
		SNR      number    `json:"snr_db"`
		CFO      number    `json:"cfo_hz"`
		Clock    number    `json:"sco_ppm"`
		Overruns int       `json:"overruns"`
		Rate     number    `json:"rate"`
		Mirrored bool      `json:"mirrored"`
	}{"summary", r.Detected, r.OK, r.Bytes, whole, gaps, samples, evm, snr, cfo, clock, r.overruns, number(r.rate), r.mirrored})
}
