import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { FileDescription } from '../../../prompt/description.ts';
import { Announcement } from '../../components/announcement.tsx';
import { IconButton } from '../../components/button.tsx';
import { Field } from '../../components/field.tsx';
import { Icon } from '../../components/icon.tsx';
import { formatSize } from '../../format.ts';
import { words } from '../../words.ts';
import type { ControlProps } from '../control.ts';
import { useUpload } from './use-upload.ts';

/** A file, picked or dropped. The native input lies unseen over the whole drop zone. */
export function FileControl(props: ControlProps<FileDescription>): JSX.Element {
  const { field, caption, draft } = props;
  const input = useRef<HTMLInputElement>(null);
  const [isDraggedOver, setDraggedOver] = useState(false);
  const { sending, failed, take } = useUpload(props);
  const file = sending ?? failed ?? draft.upload ?? (draft.raw === null ? field.chosen : undefined);

  // An input that still holds a file would not report the same one being picked again.
  useLayoutEffect(() => {
    if ((!file || failed) && input.current) input.current.value = '';
  });

  function pick(): void {
    const files = [...(input.current?.files ?? [])];
    if (files.length > 0) take(files);
  }

  function dragOver(event: DragEvent): void {
    event.preventDefault();
    setDraggedOver(true);
  }

  function drop(event: DragEvent): void {
    event.preventDefault();
    setDraggedOver(false);
    if (!input.current || !event.dataTransfer?.files.length) return;

    input.current.files = event.dataTransfer.files;
    pick();
  }

  function remove(): void {
    take([]);
    input.current?.focus();
  }

  return (
    <Field caption={{ ...caption, error: failed?.problem ?? caption.error }}>
      {(attributes) => (
        <>
          <div class="drop-zone" data-over={isDraggedOver || undefined}>
            <Icon name="upload" />
            <p aria-hidden="true">
              <span class="drop-action">{words.file.choose}</span>
              <span class="drop-alternative">{words.file.orDrop}</span>
            </p>
            <p id={`${attributes.id}-limits`} class="byline">
              {words.file.limits(field.accept.join(', ') || words.file.anyKind, formatSize(field.maxSize))}
              {field.default && draft.raw === null && !file && ` · ${words.form.defaultsTo(field.default)}`}
            </p>
            <input
              {...attributes}
              ref={input}
              type="file"
              // Pickers know only the last part of an ending such as `.tar.gz`.
              accept={field.accept.map((ending) => ending.slice(ending.lastIndexOf('.'))).join(',')}
              aria-describedby={`${attributes.id}-limits ${attributes['aria-describedby'] ?? ''}`.trim()}
              onChange={pick}
              onDragOver={dragOver}
              onDragLeave={() => setDraggedOver(false)}
              onDrop={drop}
            />
          </div>
          {file && (
            <div class="chosen-file" data-failed={failed && ''}>
              <Icon name={failed ? 'alert' : sending ? 'file' : 'success'} />
              <span class="file-name">{file.name}</span>
              <span class="byline">{formatSize(file.size)}</span>
              <IconButton icon="cross" label={words.form.remove(file.name)} onClick={remove} />
              {sending && (
                <progress aria-label={words.file.uploading(file.name)} value={sending.sent} max={file.size || 1} />
              )}
            </div>
          )}
          <Announcement
            text={!file || failed ? undefined : (sending ? words.file.uploading : words.file.uploaded)(file.name)}
          />
        </>
      )}
    </Field>
  );
}
