import {
  AbstractMessageReader,
  AbstractMessageWriter,
  type DataCallback,
  type Disposable,
  type Message,
  type MessageTransports,
} from "vscode-languageclient";

import type { Channel } from "../connection/channel";

class ChannelReader extends AbstractMessageReader {
  constructor(private readonly channel: Channel) {
    super();
  }

  listen(callback: DataCallback): Disposable {
    this.channel.listen((message) => callback(message as Message));
    void this.channel.closed.then(() => this.fireClose());
    return this;
  }
}

class ChannelWriter extends AbstractMessageWriter {
  constructor(private readonly channel: Channel) {
    super();
  }

  async write(message: Message): Promise<void> {
    this.channel.send(message);
  }

  end(): void {
    this.channel.close();
  }
}

/** Gives a channel the shape that the language client asks for. */
export function transportsOf(channel: Channel): MessageTransports {
  return { reader: new ChannelReader(channel), writer: new ChannelWriter(channel) };
}
