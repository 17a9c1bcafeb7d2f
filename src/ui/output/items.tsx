import type { ComponentChildren, JSX } from 'preact';
import { printable } from '../../base/escapes.ts';
import { type DownloadEvent, type GridEvent, isSafeUrl, type LinkEvent } from '../../output/events.ts';
import { urlOf } from '../api/client.ts';
import { Icon } from '../components/icon.tsx';
import { Scroller } from '../components/scroller.tsx';
import { Badge } from '../components/status-badge.tsx';
import { formatSize } from '../format.ts';
import type { FileVersion } from '../live/transcript.ts';
import { words } from '../words.ts';

export function Grid({ grid: { items } }: { grid: GridEvent }): JSX.Element | null {
  if (items.length === 0) return null;

  const longest = items.reduce((length, item) => Math.max(length, item.length), 6);

  return (
    <Scroller class="output-grid" label={words.output.list}>
      <ul style={{ '--column': `${longest + 1}ch` }}>
        {items.map((item, index) => (
          <li key={index}>{printable(item)}</li>
        ))}
      </ul>
    </Scroller>
  );
}

export function OutputLink({ link: { label, url } }: { link: LinkEvent }): JSX.Element {
  return (
    <div class="message">
      <Icon name="external" />
      <p class="message-body">
        <ExternalLink url={url}>{printable(label || url)}</ExternalLink>
        {label && label !== url && <span class="link-address"> {printable(url)}</span>}
      </p>
    </div>
  );
}

/** A link that a command has given. One that could run something stays text. */
export function ExternalLink({ url, children }: { url: string; children: ComponentChildren }): JSX.Element {
  if (!isSafeUrl(url)) return <span>{children}</span>;

  return (
    <a class="text-link" href={url} target="_blank" rel="noopener noreferrer">
      {children}
    </a>
  );
}

interface DownloadProps {
  file: DownloadEvent;
  version: FileVersion | undefined;
  runId: string | undefined;
}

/** A download. A file that the server does not have shows its path. Without `runId` there is no link. */
export function Download({ file, version, runId }: DownloadProps): JSX.Element {
  const name = printable(file.name);
  const size = formatSize(file.size);
  const about = (
    <>
      <span class="tile">
        <Icon name="file" />
      </span>
      <span class="download-about">
        <span class="file-name">{name}</span>{' '}
        <span class="byline">
          {!file.id && file.path ? `${size} · ${words.output.savedAt(printable(file.path))}` : size}
        </span>
        {version && (
          <>
            {' '}
            <Badge state={version === 'latest' ? 'completed' : 'interrupted'} text={words.output.versions[version]} />
          </>
        )}
      </span>
    </>
  );

  if (!file.id || !runId) return <p class="download">{about}</p>;

  return (
    <a class="download" href={urlOf('GET /api/runs/:id/files/:file', { id: runId, file: file.id })} download={name}>
      {about}{' '}
      <span class="button plain">
        <Icon name="download" />
        {words.output.download}
      </span>
    </a>
  );
}
