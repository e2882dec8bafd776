"""Three sentences as many programs lay them out. The layouts are model-written, after those programs' exports."""

import json

ONE, TWO, THREE = (
    "John's brother repainted the garage door.",
    "Birthday parties have cupcakes and ice cream.",
    "Bright sunshine shimmers on the ocean.",
)
TURNS = [("Ann Lee", 0.1, 2.6, ONE), ("Bob Roy", 2.75, 5.05, TWO), ("Ann Lee", 5.6, 7.8, THREE)]
SECONDS = 7.968


def each(form, between="\n"):
    """The form, filled in for each turn."""
    return between.join(
        form.format(
            n=number,
            who=who,
            first=who.split()[0],
            id=int(who != "Ann Lee"),
            text=text,
            start=start,
            end=end,
            length=round(end - start, 2),
            s=int(start),
            e=round(end),
            ms=round(1000 * start),
            end_ms=round(1000 * end),
            length_ms=round(1000 * (end - start)),
        )
        for number, (who, start, end, text) in enumerate(TURNS, 1)
    )


def turns(make):
    return [make(*turn) for turn in TURNS]


def words(make):
    """An item for each word, with an equal share of its turn's time."""
    return [item for turn in TURNS for item in words_of(turn, make)]


def words_of(turn, make):
    who, start, end, text = turn
    step = (end - start) / len(text.split())
    return [
        make(who, round(start + n * step, 2), round(start + (n + 1) * step, 2), word)
        for n, word in enumerate(text.split())
    ]


ALL = f"{ONE} {TWO} {THREE}"
SPEAKERS, TIMES = 1, 2  # what a layout tells

# By the name of a file: its text, and what it tells.
LAYOUTS = {
    "footer.txt": (each("{who}  0:0{s}  \n{text}\n") + "\nTranscribed by https://example.org\n", SPEAKERS | TIMES),
    "frames.txt": (each("00;00;0{s};03 - 00;00;0{e};00\nSpeaker {id}\n{text}\n"), SPEAKERS | TIMES),
    "notices.txt": (
        "Weekly meeting-20260112\nJanuary 12, 2026, 10:00AM\n8s\n\nAnn Lee started transcription\n\n"
        + each("{who}   0:0{s}\n{text}\n")
        + "\nAnn Lee stopped transcription\n",
        SPEAKERS | TIMES,
    ),
    "headed.txt": ("Audio file\na.wav\n\nTranscript\n" + each("00:00:0{s} Speaker {id}\n{text}"), SPEAKERS | TIMES),
    "spelled.txt": (each("{who}\n0 minutes {s} seconds\n{text}\n"), SPEAKERS | TIMES),
    "spaced.txt": (each("{start:.2f} {end:.2f}  {first}:   {text}"), SPEAKERS | TIMES),
    "form.txt": (
        "Interview 12\nDate: 3 May 2024\nInterviewer: Ann Lee\nParticipant: Bob Roy\n\n"
        + each("{first}: {text}\n")
        + "\nEND OF INTERVIEW\n",
        SPEAKERS,
    ),
    "closed_captions.txt": (each("[{who}] 10:15:0{s}\n{text}\n"), SPEAKERS),
    "from_to.txt": (each("10:15:0{s} From {who} to Everyone:\n\t{text}"), SPEAKERS),
    "terminal.txt": (each("[00:0{start:.3f} --> 00:0{end:.3f}]  {text}"), TIMES),
    "diarised.txt": (each("[{start:.2f}s - {end:.2f}s] SPEAKER_0{id}: {text}"), SPEAKERS | TIMES),
    "copied_captions.txt": ("Transcript\n" + each("0:0{s}\n{text}"), TIMES),
    "stamp_after.txt": (each("{first}: {text} #00:00:0{e}-1#\n"), SPEAKERS),
    "markdown.md": (
        "# Weekly meeting\n\n## Transcript\n\n" + each("**{who}** *[00:0{s}]*: {text}\n"),
        SPEAKERS | TIMES,
    ),
    "dashes.txt": (each("0:0{s} - {who}\n  {text}\n"), SPEAKERS | TIMES),
    "bar.txt": (each("{who} | 00:0{s}\n{text}\n"), SPEAKERS | TIMES),
    "fields.txt": (each("Speaker: {who}\nStart: {start}\nEnd: {end}\nText: {text}\n"), SPEAKERS | TIMES),
    "hearing.txt": ("IN THE COUNTY COURT\n\n" + each(" {n}   MS. {first}:  {text}"), SPEAKERS),
    "title.txt": (f"The Garage\n\n{ALL}\n\nPage 1 of 1\n", 0),
    "stm.txt": (each("a 1 {first} {start} {end} <o,f0,female> {text}"), SPEAKERS | TIMES),
    "numbers.txt": (each("{start:.2f} {end:.2f} {text}"), TIMES),
    "drawn.txt": ("| Time | Speaker | Text |\n|---|---|---|\n" + each("| 0:0{s} | {who} | {text} |"), SPEAKERS | TIMES),
    "coraal.txt": (
        "Line\tSpkr\tStTime\tContent\tEnTime\n" + each("{n}\t{first}\t{start}\t{text}\t{end}"),
        SPEAKERS | TIMES,
    ),
    "elan.txt": (
        each("{first}\t\t00:00:0{start:.3f}\t{start}\t00:00:0{end:.3f}\t{end}\t00:00:0{length:.3f}\t{length}\t{text}"),
        SPEAKERS | TIMES,
    ),
    "duration.csv": ("speaker,onset,duration,text\n" + each("{first},{start},{length},{text}"), SPEAKERS | TIMES),
    "numbered.tsv": (each("{n}\t{start}\t{end}\t{text}"), TIMES),
    "indexed.csv": (",start,end,text\n" + each("{n},{start},{end},{text}"), TIMES),
    "german.csv": ("Nr;Sprecher;Anfang;Ende;Äußerung\n" + each("{n};{first};{ms};{end_ms};{text}"), SPEAKERS | TIMES),
    "bare_durations.tsv": (each("{first}\t{start}\t{length}\t{text}"), SPEAKERS | TIMES),
    "editor.csv": (
        '"Speaker Name","Start Time","End Time","Text"\n' + each('"{who}","00:00:0{s}:03","00:00:0{e}:00","{text}"'),
        SPEAKERS | TIMES,
    ),
    "praat_list.txt": ("tmin\ttier\ttext\ttmax\n" + each("{start}\t{first}\t{text}\t{end}"), SPEAKERS | TIMES),
    "codes.tsv": (
        "speaker\ttier\tonset\toffset\tvalue\n"
        + each("{first}\t{first}\t{ms}\t{end_ms}\t{text}\n{first}\txds@{first}\t{ms}\t{end_ms}\tA"),
        SPEAKERS | TIMES,
    ),
    "column_each.tsv": (
        f"Begin Time - ss.msec\tEnd Time - ss.msec\tAnn\tBob\n"
        f"0.1\t2.6\t{ONE}\t\n2.75\t5.05\t\t{TWO}\n5.6\t7.8\t{THREE}\t\n",
        SPEAKERS | TIMES,
    ),
    "range.tsv": (
        "Timespan\tContent\tSpeaker\n" + each("0:0{start:.1f} - 0:0{end:.1f}\t{text}\t{first}"),
        SPEAKERS | TIMES,
    ),
    "samples.tsv": ("\n".join(turns(lambda _, a, b, text: f"{16000 * a:.0f}\t{16000 * b:.0f}\t{text}")), TIMES),
    "utterances.json": (
        {
            "text": ALL,
            "utterances": turns(
                lambda who, a, b, text: {
                    "speaker": who[0],
                    "start": round(1000 * a),
                    "end": round(1000 * b),
                    "text": text,
                }
            ),
        },
        SPEAKERS | TIMES,
    ),
    "nested_words.json": (
        {
            "metadata": {"duration": SECONDS, "channels": 1},
            "results": {
                "channels": [
                    {
                        "alternatives": [
                            {
                                "transcript": ALL,
                                "confidence": 0.9,
                                "words": words(
                                    lambda who, a, b, word: {
                                        "word": word.lower().strip("."),
                                        "start": a,
                                        "end": b,
                                        "confidence": 0.9,
                                        "speaker": int(who != "Ann Lee"),
                                        "punctuated_word": word,
                                    }
                                ),
                            }
                        ]
                    }
                ]
            },
        },
        SPEAKERS | TIMES,
    ),
    "items.json": (
        {
            "jobName": "a",
            "results": {
                "transcripts": [{"transcript": ALL}],
                "items": words(
                    lambda who, a, b, word: {
                        "start_time": str(a),
                        "end_time": str(b),
                        "speaker_label": f"spk_{int(who != 'Ann Lee')}",
                        "alternatives": [{"confidence": "0.9", "content": word}],
                        "type": "pronunciation",
                    }
                ),
            },
        },
        SPEAKERS | TIMES,
    ),
    "ticks.json": (
        {
            "combinedRecognizedPhrases": [{"channel": 0, "display": ALL}],
            "recognizedPhrases": turns(
                lambda who, a, b, text: {
                    "channel": 0,
                    "speaker": 1 + (who != "Ann Lee"),
                    "offset": f"PT{a}S",
                    "duration": f"PT{b - a:.2f}S",
                    "offsetInTicks": a * 1e7,
                    "nBest": [{"confidence": 0.9, "lexical": text.lower(), "display": text}],
                }
            ),
        },
        SPEAKERS | TIMES,
    ),
    "monologues.json": (
        {
            "monologues": [
                {
                    "speaker": int(turn[0] != "Ann Lee"),
                    "elements": [
                        each
                        for item in words_of(
                            turn, lambda _, a, b, word: {"type": "text", "value": word, "ts": a, "end_ts": b}
                        )
                        for each in (item, {"type": "punct", "value": " "})
                    ],
                }
                for turn in TURNS
            ]
        },
        SPEAKERS | TIMES,
    ),
    "seconds_spelled.json": (
        {
            "results": [
                {
                    "alternatives": [
                        {
                            "transcript": turn[3],
                            "words": words_of(
                                turn, lambda _, a, b, word: {"startTime": f"{a}s", "endTime": f"{b}s", "word": word}
                            ),
                        }
                    ],
                    "resultEndTime": f"{turn[2]}s",
                }
                for turn in TURNS
            ]
        },
        TIMES,
    ),
    "result.json": (
        {"result": words(lambda _, a, b, word: {"conf": 1.0, "end": b, "start": a, "word": word}), "text": ALL},
        TIMES,
    ),
    "events.json": (
        {
            "events": turns(
                lambda _, a, b, text: {
                    "tStartMs": round(1000 * a),
                    "dDurationMs": round(1000 * (b - a)),
                    "segs": [{"utf8": text}],
                }
            )
        },
        TIMES,
    ),
    "fragments.json": (
        {
            "fragments": turns(
                lambda _, a, b, text: {
                    "begin": f"{a:.3f}",
                    "end": f"{b:.3f}",
                    "id": f"f{a}",
                    "language": "eng",
                    "lines": [text],
                    "children": [],
                }
            )
        },
        TIMES,
    ),
    "lists.json": (turns(lambda who, a, b, text: [a, b, who, text]), SPEAKERS | TIMES),
    "lines.jsonl": (
        "\n".join(turns(lambda who, a, b, text: json.dumps({"t0": a, "t1": b, "by": who, "said": text}))),
        SPEAKERS | TIMES,
    ),
    "captions.ttml": (
        '<tt xmlns="http://www.w3.org/ns/ttml"><head><metadata><title>The Garage</title></metadata></head><body><div>'
        + each('<p begin="00:00:0{start:.3f}" end="00:00:0{end:.3f}"><span>{text}</span></p>')
        + "</div></body></tt>",
        TIMES,
    ),
    "timed_text.xml": (
        '<?xml version="1.0"?><transcript>'
        + each('<text start="{start}" dur="{length}">{text}</text>')
        + "</transcript>",
        TIMES,
    ),
    "transcriber.trs": (
        '<?xml version="1.0"?>\n<!DOCTYPE Trans SYSTEM "trans-14.dtd">\n'
        '<Trans><Speakers><Speaker id="spk0" name="Ann"/>'
        '<Speaker id="spk1" name="Bob"/></Speakers><Episode><Section type="report" startTime="0" endTime="7.9">'
        + each('<Turn speaker="spk{id}" startTime="{start}" endTime="{end}">\n<Sync time="{start}"/>\n{text}\n</Turn>')
        + "</Section></Episode></Trans>",
        SPEAKERS | TIMES,
    ),
    "page.html": (
        "<!DOCTYPE html><html><head><title>The Garage</title><style>p {color: red}</style></head>"
        "<body><h1>Episode 4</h1>"
        + each("<p><b>{who}:</b> {text}</p>")
        + "<footer>All rights reserved</footer></body></html>",
        SPEAKERS,
    ),
    "tagged.lrc": ("[ti:The Garage]\n[offset:+0]\n" + each("[00:0{start:.2f}]{text}"), TIMES),
    "styled.ass": (
        "[Script Info]\nScriptType: v4.00+\n\n[Events]\nFormat: Layer, Start, End, Style, Name, Text\n"
        + each("Dialogue: 0,0:00:0{start:.2f},0:00:0{end:.2f},Default,{first},{{\\i1}}{text}"),
        SPEAKERS | TIMES,
    ),
    "diarised.srt": (each("{n}\n00:00:0{s},100 --> 00:00:0{e},000\n(speaker {id}) {text}\n"), SPEAKERS | TIMES),
    "attendees.txt": (
        "Weekly meeting (2026-01-12 10:00 GMT) - Transcript\nAttendees\nAnn Lee, Bob Roy\nTranscript\n"
        "This editable transcript was computer generated and might contain errors.\n"
        + each("{who}: {text}")
        + "\nMeeting ended after 00:00:08 👋\n",
        SPEAKERS,
    ),
    "named_cues.vtt": (
        "WEBVTT\n\n" + each('{n} "{who}" (41873{id}552)\n00:00:0{start:.3f} --> 00:00:0{end:.3f}\n{text}\n'),
        SPEAKERS | TIMES,
    ),
    "markers.csv": (
        "Name\tStart\tDuration\tTime Format\tType\tDescription\n"
        + each("{text}\t0:0{start:.3f}\t0:0{length:.3f}\tdecimal\tCue\t"),
        TIMES,
    ),
    "regions.csv": (
        "#,Name,Start,End,Length\n" + each("R{n},{text},0:0{start:.3f},0:0{end:.3f},0:0{length:.3f}"),
        TIMES,
    ),
    "labelling.json": (
        [
            {
                "id": 7,
                "data": {"audio": "/data/upload/1/a.wav"},
                "annotations": [
                    {
                        "id": 3,
                        "lead_time": 41.2,
                        "result": [
                            {"id": f"r{a}", "type": kind, "value": {"start": a, "end": b, "channel": 0, field: [value]}}
                            for who, a, b, text in TURNS
                            for kind, field, value in (("labels", "labels", who), ("textarea", "text", text))
                        ],
                    }
                ],
            }
        ],
        SPEAKERS | TIMES,
    ),
    "spacing.json": (
        {
            "language_code": "eng",
            "language_probability": 0.98,
            "text": ALL,
            "words": [
                {"text": text, "start": start, "end": b, "type": kind, "speaker_id": f"speaker_{int(who != 'Ann Lee')}"}
                for who, a, b, word in words(lambda *fields: fields)
                for text, start, kind in ((word, a, "word"), (" ", b, "spacing"))
            ],
        },
        SPEAKERS | TIMES,
    ),
    "speakers_apart.json": (
        {
            "result_index": 0,
            "results": [
                {
                    "final": True,
                    "alternatives": [
                        {
                            "transcript": f"{turn[3]} ",
                            "confidence": 0.9,
                            "timestamps": words_of(turn, lambda _, a, b, word: [word, a, b]),
                        }
                    ],
                }
                for turn in TURNS
            ],
            "speaker_labels": words(
                lambda who, a, b, _: {"from": a, "to": b, "speaker": int(who != "Ann Lee"), "confidence": 0.6}
            ),
        },
        SPEAKERS | TIMES,
    ),
    "caption_plugin.txt": (
        "@ This file written with the Caption plugin, version 1\n\n<begin subtitles>\n\n"
        + each("00:00:0{s}:03 00:00:0{e}:00\n{text}\n")
        + "\n<end subtitles>\n",
        TIMES,
    ),
    "speaker_field.txt": (each("SPEAKER: S{id}\n{text}"), SPEAKERS),
    "traditional.txt": (
        "file:///C:/corpus/a.eaf\nMonday, January 12, 2026 10:00 AM\n\n"
        + each("{first}  {text}\nTC   00:00:0{start:.3f} - 00:00:0{end:.3f}\n"),
        SPEAKERS | TIMES,
    ),
    "dated_chat.txt": (each("[12/01/2026, 10:15:0{s}] {who}: {text}"), SPEAKERS),
    "podcast.json": (
        {
            "version": "1.0.0",
            "segments": turns(lambda who, a, b, text: {"speaker": who, "startTime": a, "endTime": b, "body": text}),
        },
        SPEAKERS | TIMES,
    ),
    "commas.txt": (
        "$FontName = Arial\n$FontSize = 30\n\n" + each("00:00:0{s}:03 , 00:00:0{e}:00 , {text}"),
        TIMES,
    ),
    "edit_list.txt": (
        "TITLE: Interview\nFCM: NON-DROP FRAME\n\n" + each("00{n}  00:00:0{s}:03 00:00:0{e}:00  {first}\n{text}\n"),
        SPEAKERS | TIMES,
    ),
    "paged.txt": (
        "                 1\n"
        f" 1   Q.  {ONE}\n 2   A.  Birthday parties have cupcakes\n 3  and ice cream.\n 4   Q.  {THREE}\n",
        SPEAKERS,
    ),
    "sentences.csv": (
        "sentence,startTime,endTime,speaker_id,speaker_name\n" + each('"{text}",00:0{s},00:0{e},{id},{who}'),
        SPEAKERS | TIMES,
    ),
    "switchboard.txt": (each("sw2001A-ms98-a-000{n} {start:.6f} {end:.6f} {text}"), TIMES),
    "paragraphs.json": (
        {
            "speakers": [{"spkid": "S0", "name": "Ann Lee"}, {"spkid": "S1", "name": "Bob Roy"}],
            "segments": [
                {
                    "speaker": f"S{int(turn[0] != 'Ann Lee')}",
                    "words": words_of(
                        turn, lambda _, a, b, word: {"start": a, "duration": round(b - a, 2), "text": word}
                    ),
                }
                for turn in TURNS
            ],
        },
        SPEAKERS | TIMES,
    ),
    "santa_barbara.txt": (each("{start:.2f} {end:.2f}\t{first}:  \t{text}"), SPEAKERS | TIMES),
    "doubled.txt": (each("{start}\t{end}\t[[S{id}]]{text}"), SPEAKERS | TIMES),
    "asides.txt": (each("[{who} (guest)] 09:15:0{s}\n{text}\n"), SPEAKERS),
    "counted.txt": (each("{n}\n{who}: {text}\n"), SPEAKERS),
    "italic.srt": (each("{n}\n00:00:0{s},100 --> 00:00:0{e},000\n<i>{first}:</i> {text}\n"), SPEAKERS | TIMES),
    "joined.vtt": (each("WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:9\n\n00:0{start:.3f} --> 00:0{end:.3f}\n{text}\n"), TIMES),
    "echoes.vtt": (
        "WEBVTT\n\n"
        + each("00:0{start:.3f} --> 00:0{s}.900\n<c>{text}</c>\n\n00:0{s}.900 --> 00:0{end:.3f}\n{text}\n"),
        TIMES,
    ),
    "ends_only.json": (
        [
            {"confidence": [0.96, 0.88, 0.93][n], "transcript": turn[3], "endTime": turn[2]}
            for n, turn in enumerate(TURNS)
        ],
        0,
    ),
    "flags_first.json": (
        {
            "labels": words(
                lambda who, a, b, _: {"speaker": who[0], "final": False, "kind": "turn", "from": a, "to": b}
            ),
            "words": words(lambda _, a, b, word: [word, a, b]),
        },
        SPEAKERS | TIMES,
    ),
    "pairs.txt": (each("<{start:.2f}> <{end:.2f}> ({first}) {text}"), SPEAKERS | TIMES),
}
LAYOUTS = {
    name: (text if isinstance(text, str) else json.dumps(text), tells) for name, (text, tells) in LAYOUTS.items()
}
