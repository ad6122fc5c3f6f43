import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

interface Line {
  line: number;
  reach: number;
}

/** Likeliest first. Warm and cold stay apart for readers who confuse red and green. */
const BANDS = [
  { least: 0.9, colour: "#ff8c0038" },
  { least: 0.5, colour: "#ffb00026" },
  { least: 0.05, colour: "#40c0d01f" },
  { least: Number.MIN_VALUE, colour: "#3070ff38" },
];
const PAUSE_MS = 150;

/** Shades the lines of the visible Java files by their reach, while `cfgprob.heat` is on. */
export class Heat implements vscode.Disposable {
  private readonly shades = BANDS.map(({ colour }) =>
    vscode.window.createTextEditorDecorationType({
      isWholeLine: true,
      backgroundColor: colour,
      overviewRulerColor: colour,
      overviewRulerLane: vscode.OverviewRulerLane.Left,
    }),
  );
  private readonly listeners = [
    vscode.window.onDidChangeVisibleTextEditors(() => this.paintSoon()),
    vscode.workspace.onDidChangeTextDocument((event) => event.document.languageId === "java" && this.paintSoon()),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("cfgprob") && this.paintSoon()),
  ];
  private timer?: NodeJS.Timeout;

  constructor(private readonly client: () => LanguageClient | undefined) {}

  async toggle(): Promise<void> {
    const settings = vscode.workspace.getConfiguration("cfgprob");
    const isGlobal = settings.inspect("heat")?.workspaceValue === undefined;
    await settings.update("heat", !isOn(), isGlobal);
  }

  paintSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => vscode.window.visibleTextEditors.forEach((each) => this.paint(each)), PAUSE_MS);
  }

  dispose(): void {
    clearTimeout(this.timer);
    [...this.shades, ...this.listeners].forEach((each) => each.dispose());
  }

  private async paint(editor: vscode.TextEditor): Promise<void> {
    const { document } = editor;
    const [client, version] = [this.client(), document.version];
    let lines: Line[] = [];
    if (isOn() && client?.isRunning() && document.languageId === "java") {
      const uri = client.code2ProtocolConverter.asUri(document.uri);
      lines = await client.sendRequest<Line[]>("cfgprob/heat", { uri }).catch(() => []);
    }
    if (document.version !== version) {
      return;
    }
    this.shades.forEach((shade, band) => {
      const here = lines.filter(({ reach }) => BANDS.findIndex(({ least }) => reach >= least) === band);
      editor.setDecorations(shade, here.map(({ line }) => new vscode.Range(line, 0, line, 0)));
    });
  }
}

function isOn(): boolean {
  return vscode.workspace.getConfiguration("cfgprob").get("heat", false);
}
