/** What the form holds for a node, for the mission or a behaviour, and for things in the world. */

import { pathOf } from "./link.js";

/**
 * @typedef {import("./fields.js").Line} FormLine
 * @typedef {{id: string, heading?: string, text?: string, kind?: string, actions?: [string, () => unknown][]}} FormNote
 * @typedef {{subject: string, parts: (FormLine | FormNote)[]}} Form
 */

/** The latest key to be renamed, and the revision that it was renamed in. */
let lastRenamed = { owner: "", name: "", to: "", revision: -1 };

/** Edits that are made from a form are made to the revision that it shows. @param {import("./link.js").Link} link */
function editorOf(link) {
  const revision = link.document?.revision ?? 0;
  /** @param {string} edit @param {Record<string, any>} given */
  return (edit, given, gesture = "", selects = false) => {
    const owner = JSON.stringify(given.node ?? given.sheet);
    // A key's value is typed straight after its name, in a form that does not know the new name yet.
    const isRenamed = () =>
      lastRenamed.owner === owner && lastRenamed.name === given.name && revision <= lastRenamed.revision;
    const done = link.edit(edit, () => (isRenamed() ? { ...given, name: lastRenamed.to } : given), {
      revision,
      gesture,
      selects,
    });
    done.then((answer) => {
      if (answer && given.name && given.to) lastRenamed = { owner, name: given.name, to: given.to.trim(), revision };
    });
    return done;
  };
}

/** @param {string} stem @param {string[]} taken */
function unusedName(stem, taken) {
  let count = 1;
  while (taken.includes(count > 1 ? `${stem}_${count}` : stem)) count++;
  return count > 1 ? `${stem}_${count}` : stem;
}

/** The problems that no line of the form has taken. @param {import("./link.js").Problem[]} problems @param {FormLine[]} lines */
function leftOver(problems, lines) {
  return problems
    .filter((problem) => !lines.some((line) => line.problems?.includes(problem)))
    .map(({ message, severity }, index) => ({ id: `problem ${index}`, text: message, kind: severity }));
}

/** @param {import("./tree-view.js").TreeView} view @param {import("./link.js").Written} row @returns {Form} */
export function nodeForm(view, row) {
  const { link } = view;
  const [subject, node, edit] = [pathOf(row.route), row.route, editorOf(link)];
  if (view.nodes.length > 1) {
    return {
      subject: "several",
      parts: [
        {
          id: "title",
          heading: `${view.nodes.length} nodes`,
          text: "Wrap, lift, move, duplicate or delete them together.",
        },
      ],
    };
  }
  if (row.form === "hole") {
    const heading =
      row.parent < 0
        ? "An empty tree"
        : `${row.role === "do" ? "A child" : row.role} of ${view.labelOf(view.rows[row.parent])}`;
    const text = `${row.needed ? "" : "This may stay empty. "}Click a node in the palette, drag one here, or press A and type its name.`;
    return { subject, parts: [{ id: "title", heading, text }] };
  }
  const term = link.terms.get(row.name);
  const problems = link.problems.filter((problem) => pathOf(problem.node) === subject);
  const keys = link.check?.scopes[link.check.nodes.find(([route]) => pathOf(route) === subject)?.[1] ?? -1] ?? [];
  const [given, beside] = [new Map(row.arguments), new Map(row.beside)];
  /** @param {import("./link.js").Field} field @param {string} command @returns {FormLine} */
  const line = (field, command) => ({
    id: field.name,
    field,
    value: given.get(field.name) ?? beside.get(field.name) ?? "",
    keys: field.name === "name" || field.name === "save_as" ? undefined : keys,
    problems: problems.filter((problem) => problem.field === field.name),
    passed: field.default === null && keys.some(({ name, shared }) => name === field.name && !shared),
    placeholder: field.default === null && !Object.keys(term?.branches ?? {}).length ? `$${field.name}` : undefined,
    commit: (text, gesture) => edit(command, { node, name: field.name, text }, gesture),
  });
  const [fields, besides] = [term?.fields ?? [], link.offers?.beside ?? []];
  const isListed = (/** @type {string} */ name) => [...fields, ...besides].some((field) => field.name === name);
  const hasOwnKeys = !term || term.body === "pairs";
  const lines = [
    ...fields.map((field) => line(field, "set_argument")),
    ...[...given.keys()]
      .filter((name) => !isListed(name) || (hasOwnKeys && !beside.has(name)))
      .map((name) => ({
        ...line({ name }, "set_argument"),
        rename: (/** @type {string} */ to) => edit("rename_argument", { node, name, to }),
      })),
  ];
  const saving = besides.find(({ name }) => name === "save_as");
  if (
    saving &&
    (term?.outputs.length || "returns" in (term?.facts ?? {}) || beside.has("save_as") || given.has("save_as"))
  ) {
    const outputs = term?.outputs ?? [];
    const placeholder = outputs.length > 1 ? `{${outputs.map((each) => `${each}: ${each}`).join(", ")}}` : outputs[0];
    lines.push({ ...line(saving, "set_argument"), placeholder });
  }
  if (row.role === "cases") {
    const field = { name: "case", meaning: "The value for which the switch runs this node." };
    lines.unshift({
      id: "the case",
      field,
      value: String(node.at(-1)),
      commit: (to) => edit("rename_case", { node, to }, "", true),
    });
  }
  // Most nodes have no pre- or postcondition, so those wait to be asked for.
  const hidden = besides.filter(({ name }, index) => index && name !== saving?.name && !beside.has(name));
  /** @type {[string, () => unknown][]} */
  const more = [[view.showsConditions ? "Fewer" : "Pre- and postconditions", () => view.toggleConditions()]];
  const others = [
    ...besides.filter((each) => each !== saving && (view.showsConditions || !hidden.includes(each))),
    ...[...beside.keys()].filter((name) => !isListed(name)).map((name) => ({ name })),
  ];
  const besideLines = others.map((field) => ({
    ...line(field, "set_beside"),
    id: `beside ${field.name}`,
    value: beside.get(field.name) ?? "",
  }));
  const addKey = () => edit("set_argument", { node, name: unusedName("key", [...given.keys()]), text: "0" });
  const standIn = link.check?.standIns[row.name];
  const facts = Object.entries(term?.facts ?? {}).filter(([label]) => label !== "children");
  const notes = [
    standIn && `It ${standIn}, so here a stand-in succeeds in its place.`,
    row.repeats && `This repeats what is written on line ${row.repeats}. A change to its arguments is made there.`,
  ];
  return {
    subject,
    parts: [
      {
        id: "title",
        heading: row.name,
        text: term?.summary,
        actions: term?.own
          ? [["Open", () => view.open(link.document?.sheets.find(({ called }) => called === row.name)?.name ?? "")]]
          : [],
      },
      ...leftOver(problems, [...lines, ...besideLines]),
      ...notes.flatMap((text, index) => (text ? [{ id: `note ${index}`, text, kind: "remark" }] : [])),
      ...lines,
      ...(hasOwnKeys
        ? [{ id: "add", actions: /** @type {[string, () => unknown][]} */ ([["Add a key", addKey]]) }]
        : []),
      ...besideLines,
      { id: "more", actions: hidden.length ? more : [] },
      {
        id: "keys",
        kind: "aside",
        text: keys.length
          ? `Keys here: ${keys.map(({ name, sure }) => `$${name}${sure ? "" : " (on some paths)"}`).join(", ")}`
          : "",
      },
      {
        id: "details",
        kind: "aside",
        text: [term?.details, ...facts.map(([label, text]) => `${label}: ${text}`)].filter(Boolean).join("\n"),
      },
    ],
  };
}

/** @param {import("./tree-view.js").TreeView} view @param {import("./link.js").Sheet} written @returns {Form} */
export function sheetForm(view, written) {
  const { link } = view;
  const [sheet, edit] = [written.name, editorOf(link)];
  const problems = link.problems.filter((problem) => problem.sheet === sheet);
  /** @param {import("./link.js").Field} field @returns {(FormLine | FormNote)[]} */
  const partsOf = (field) => {
    const key = field.name;
    const own = problems.filter((problem) => problem.field === key);
    if (key === "parameters") return parameterParts(written, field, own, edit);
    if (key === "world" && written.ownWorld) {
      return [{ id: key, kind: "aside", text: "The world is written in the mission. Click in it to change it." }];
    }
    if (!link.offers?.lists.includes(key)) {
      const commit = (/** @type {string} */ text, gesture = "") => {
        view.stage.wantsWholeWorld ||= key === "world";
        return edit("set_key", { sheet, key, text }, gesture);
      };
      return [{ id: key, field, value: written.values[key] ?? "", problems: own, commit }];
    }
    const items = written.lists[key] ?? [];
    return [...items, ""].map((value, index) => ({
      id: `${key} ${index}`,
      field: { ...field, name: index ? "" : key, meaning: index === items.length ? field.meaning : "" },
      value,
      placeholder: items.length ? "another" : "",
      problems: index === Math.max(0, items.length - 1) ? own : [],
      commit: (text) => edit("set_item", { sheet, key, index, text }),
    }));
  };
  const parts = (link.offers?.[sheet ? "behaviour" : "mission"] ?? []).flatMap(partsOf);
  const rename = async (/** @type {string} */ to) => {
    if (await edit("rename_behaviour", { sheet, to }))
      view.open(link.document?.sheets.find(({ name }) => name === to)?.name ?? "");
  };
  const lines = parts.filter((part) => "field" in part);
  /** @type {(FormLine | FormNote)[]} */
  const head = sheet
    ? [
        {
          id: "title",
          heading: `The behaviour ${sheet}`,
          actions: [["Delete", () => edit("delete_behaviour", { sheet })]],
        },
        {
          id: "called",
          field: { name: "name", meaning: "Its calls in this file are renamed with it." },
          value: sheet,
          commit: rename,
        },
      ]
    : [{ id: "title", heading: "The mission" }];
  return { subject: `sheet ${sheet}`, parts: [...head, ...leftOver(problems, lines), ...parts] };
}

/**
 * @param {import("./link.js").Sheet} written @param {import("./link.js").Field} field
 * @param {import("./link.js").Problem[]} problems @param {ReturnType<typeof editorOf>} edit
 * @returns {(FormLine | FormNote)[]}
 */
function parameterParts({ name: sheet, parameters }, field, problems, edit) {
  const add = () => {
    const name = unusedName(
      "parameter",
      parameters.map((each) => each.name),
    );
    return edit("set_parameter", { sheet, name, part: "default", text: "1 m" });
  };
  const lines = parameters.flatMap(({ name, default: value = "", description = "" }, index) => {
    const set =
      (/** @type {string} */ part) =>
      (/** @type {string} */ text, gesture = "") =>
        edit("set_parameter", { sheet, name, part, text }, gesture);
    const rename = (/** @type {string} */ to) => edit("rename_parameter", { sheet, name, to });
    return [
      {
        id: `parameter ${index}`,
        field: { name },
        value,
        placeholder: "no default",
        commit: set("default"),
        rename,
        remove: () => rename(""),
        problems: index ? [] : problems,
      },
      {
        id: `about ${index}`,
        field: { name: "" },
        value: description,
        placeholder: "what it is for",
        commit: set("description"),
      },
    ];
  });
  return [
    { id: "parameters", kind: "aside", text: `parameters: ${field.meaning}`, actions: [["Add a parameter", add]] },
    ...lines,
  ];
}

/** With no thing selected, it is the world's own form. @param {import("./world-editor.js").WorldEditor} editor @returns {Form} */
export function thingForm(editor) {
  const { link, selected } = editor;
  const [world, edit, things] = [link.document?.world, editorOf(link), selected.map(({ route }) => route)];
  const [first] = selected;
  const paths = things.map(pathOf);
  const problems = link.problems.filter(
    ({ thing }) =>
      thing && (!first || paths.some((path) => path === pathOf(thing) || path === pathOf(thing.slice(0, 1)))),
  );
  const fields = link.offers?.things[first ? `${first.list} ${first.form}` : "world"] ?? [];
  const values = first?.values ?? world?.values ?? {};
  const unlisted = Object.keys(values).filter((name) => !fields.some((field) => field.name === name));
  /** @type {FormLine[]} */
  const lines = [...fields, ...unlisted.map((name) => ({ name }))]
    .filter(({ name }) => world?.editable && name !== "format" && (selected.length < 2 || name === "name"))
    .map((field) => ({
      id: field.name,
      field: { ...field, name: field.name.replace(/^\w+\./, "") },
      value: values[field.name] ?? "",
      commit: (text, gesture) => {
        editor.stage.wantsWholeWorld ||= ["map", "generate"].includes(field.name);
        return edit("set_trait", { things: first ? things : [[]], name: field.name, text }, gesture);
      },
    }));
  const where = world?.file ? `It is written in ${world.file}.` : "";
  const heading = !first ? "The world" : (first.values.name ?? (first.list === "drops" ? "drop" : first.form));
  /** @type {[string, () => unknown][]} */
  const members = selected.map((thing, index) => [`${thing.form} ${index + 1}`, () => editor.select([thing.route])]);
  return {
    subject: `things ${paths}`,
    parts: [
      {
        id: "title",
        heading,
        text: first ? "" : [world?.remark && `${world.remark}.`, where].filter(Boolean).join(" "),
      },
      ...leftOver(problems, []),
      ...lines,
      ...(selected.length > 1
        ? [
            {
              id: "members",
              kind: "aside",
              text: "Shapes with one name move together. To change one:",
              actions: members,
            },
          ]
        : []),
    ],
  };
}
