package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"fmt"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
)

// A tab is a page in headless Chromium.
type tab struct {
	*shell
	ctx context.Context

	mutex  sync.Mutex
	errors []string
}

func (s *shell) browse(url string) *tab {
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, _ = exec.LookPath(name); path != "" {
			break
		}
	}
	if path == "" {
		s.Skip("Chromium is not on PATH")
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, quit := chromedp.NewExecAllocator(context.Background(), options...)
	s.Cleanup(quit)
	ctx, closeTab := chromedp.NewContext(ctx)
	s.Cleanup(closeTab)
	t := &tab{shell: s, ctx: ctx}
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err == nil && (message.Type == chromedp.ConsoleError || message.IsException()) {
				t.mutex.Lock()
				t.errors = append(t.errors, message.Text)
				t.mutex.Unlock()
			}
		}
	}()
	t.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(url))
	return t
}

func (t *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	t.Helper()
	if err := chromedp.Do(t.ctx, steps...); err != nil {
		t.Fatal(err)
	}
}

// holds evaluates a condition, in which $ finds an element and text gives its text.
func (t *tab) holds(condition string) bool {
	t.Helper()
	const helpers = `const $ = (s) => document.querySelector(s), text = (s) => $(s)?.textContent ?? "",
		evm = () => parseFloat(text("dl > :nth-child(2) dd").replace("−", "-"));`
	ok, err := chromedp.Run(t.ctx, chromedp.Evaluate[bool](fmt.Sprintf("(() => { %s return Boolean(%s) })()", helpers, condition)))
	if err != nil {
		t.Fatalf("%s: %v", condition, err)
	}
	return ok
}

func (t *tab) until(condition string) {
	t.Helper()
	t.await(condition, func() bool { return t.holds(condition) })
}

func (t *tab) choose(name, value string) {
	t.Helper()
	t.holds(fmt.Sprintf(`Object.assign($("[name=%s]"), {value: %q}).dispatchEvent(new Event("change"))`, name, value))
}

// save presses a button and returns the file.
func (t *tab) save(kind string) []byte {
	folder := t.TempDir()
	must(chromedp.CallBrowser(t.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder}))
	t.do(chromedp.Click(chromedp.ID(kind)))
	var files []string
	t.await("the "+kind+" file", func() bool {
		files = must(filepath.Glob(folder + "/*." + kind))
		return len(files) > 0 && len(t.read(files[0])) > 0
	})
	return t.read(files[0])
}

// checkConsole allows only the browser's own notes on a server that is away, if it was.
func (t *tab) checkConsole(serverWasAway bool) {
	t.Helper()
	t.mutex.Lock()
	defer t.mutex.Unlock()
	for _, text := range t.errors {
		if !serverWasAway || !strings.Contains(text, "net::ERR_") {
			t.Errorf("the console has: %s", text)
		}
	}
}

// clusters counts the bright patches in the pixels of the first constellation.
const clusters = `(() => {
	const canvas = $(".constellations canvas"), cells = 64, lit = new Map();
	if (!canvas?.width) return 0;
	const {data, width, height} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
	for (let i = 0; i < width * height; i++) {
		const cell = Math.floor(i / width / height * cells) * cells + Math.floor(i % width / width * cells);
		lit.set(cell, (lit.get(cell) ?? 0) + data[4 * i + 3] / 255 * cells * cells / (width * height));
	}
	const flood = (cell) => lit.get(cell) > 0.3 && lit.delete(cell) && [1, -1, cells, -cells].map((step) => flood(cell + step));
	return [...lit.keys()].filter(flood).length;
})()`

const (
	greyed = `getComputedStyle($(".constellations canvas")).filter.includes("grayscale")`
	isLive = `text("#state") === "Live" && !` + greyed
)

func TestMonitorInChromium(t *testing.T) {
	s := newShell(t)
	const link = "link --channel awgn --snr 30 --rate 1M --monitor "
	server, url := s.serve(link + ":0")
	page := s.browse(url)
	page.until(isLive + " && evm() < -22 && " + clusters + " === 16")

	page.choose("snr_db", "10")
	page.until("evm() > -14")
	page.choose("snr_db", "-40")
	page.until(`text("#state") === "No signal" && ` + greyed)
	page.choose("snr_db", "30")
	page.until(isLive)
	page.choose("mod", "qpsk")
	page.until(`text(".code").includes("qpsk") && ` + clusters + " === 4")
	page.choose("code", "r-golden-j")
	page.until(`text(".code").startsWith("r-golden-j 2×2") && text(".constellations").includes("Q rail")`)
	page.choose("mod", "psk8")
	page.until(`text("#error").includes("cannot use psk8") && $("[name=mod]").value === "qpsk" && ` + isLive)

	page.do(chromedp.Click(chromedp.ID("pause")))
	page.until(`text("#state") === "Paused"`)
	table := page.save("csv")
	if rows := must(csv.NewReader(bytes.NewReader(table)).ReadAll()); len(rows) < 1000 || rows[1][1] != "Symbols" {
		t.Errorf("the CSV has %d rows, starting with %v", len(rows), rows[:2])
	}
	if size := must(png.Decode(bytes.NewReader(page.save("png")))).Bounds().Size(); size.X < 1000 || size.Y < 800 {
		t.Errorf("the PNG is %v", size)
	}
	if !bytes.Equal(table, page.save("csv")) {
		t.Error("the paused view has changed")
	}
	page.do(chromedp.Click(chromedp.ID("pause")))
	page.until(isLive)
	page.checkConsole(false)

	if err := server.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	page.until(`text("#state") === "Disconnected" && ` + greyed)
	server, _ = s.serve(link + hostOf(url))
	page.until(isLive + ` && $("[name=code]").value === "stlc" && ` + clusters + " === 16")
	if report := server.interrupt().stdout; !strings.Contains(report, "stlc 1×2 qam16") {
		t.Errorf("the report is: %s", report)
	}

	// A short recording waits for the browser, and its name is not markup.
	const name = "<img src=x>.cs8"
	s.payload(100)
	s.run("tx --code siso --frame-size 20 --in in --out signal.cs8")
	s.write(name, s.read("signal.cs8"))
	var stdout, stderr bytes.Buffer
	if run(t.Context(), []string{"rx", "--in", name, "--rate", "8M", "--monitor", hostOf(url)}, &stdout, &stderr) != 0 {
		t.Fatal(&stderr)
	}
	page.until(fmt.Sprintf(`text("#state") === "Finished" && text("#source").startsWith(%q) && text(".code").startsWith("siso")`, name))
	if !page.holds(`!$("img") && $("#controls").hidden && ` + greyed) {
		t.Error("a finished replay has markup, controls or live points")
	}
	page.checkConsole(true)
}
